package terminal_test

import (
	"fmt"
	"math"
	"regexp"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/app/report/terminal"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

func written(t *testing.T, r *result.Result) string {
	t.Helper()
	var text strings.Builder
	if err := terminal.WriteResult(&text, r); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func wantMatches(t *testing.T, text string, patterns ...string) {
	t.Helper()
	for _, pattern := range patterns {
		if !regexp.MustCompile("(?m)" + pattern).MatchString(text) {
			t.Errorf("no match for %s in\n%s", pattern, text)
		}
	}
}

func TestTheTableHasTestsAndIntervalsWhereErrorsAreKnown(t *testing.T) {
	text := written(t, &result.Result{
		Status: driver.Solved, Names: []string{"dose", "twin"},
		X: result.Vector{3.92, 1}, StandardErrors: result.Vector{2, math.NaN()},
		Inference: result.Inference{PValues: result.Vector{0.05}, Lower95: result.Vector{7.2e-5}, Upper95: result.Vector{7.8399}, Test: "z"},
	})
	wantMatches(t, text, `^dose +3\.92 +2 +1\.96 +0\.05 +7\.2\d*e-05 +7\.8399$`, `^twin +1( +-){5}$`, `^solved: `)
}

func TestALongTableShowsOnlySomeValuesThatAreNotZero(t *testing.T) {
	r := &result.Result{Status: driver.Solved}
	for j := range 300 {
		r.Names, r.X = append(r.Names, fmt.Sprint("x", j)), append(r.X, float64(j%2))
	}
	text := written(t, r)
	wantMatches(t, text, `^x79 +1\n150 of 300 variables are not 0, and 40 of those are shown`)
	if strings.Contains(text, "x2 ") {
		t.Errorf("a zero is shown:\n%s", text)
	}
}

func TestUsersTextCannotSteerTheTerminal(t *testing.T) {
	const clears = "a\x1b[2J"
	var plan strings.Builder
	terminal.WritePlan(&plan, result.Plan{Name: clears, Objective: []string{clears}, Sites: []result.Site{{Name: clears}}}, true)
	text := plan.String() + written(t, &result.Result{Names: []string{clears}, X: result.Vector{1}, Message: clears, Warnings: []string{clears}})
	if strings.Contains(text, "\x1b") || strings.Count(text, `a\x1b[2J`) != 6 {
		t.Errorf("want six escaped names, got %q", text)
	}
}

func TestProgressOffATerminalIsAFewPlainLines(t *testing.T) {
	var text strings.Builder
	progress := terminal.NewProgress(terminal.NewConsole(&text))
	progress.Ring([]result.Presence{{Name: "north", Missing: true}})
	progress.Planned(result.Plan{Name: "study"})
	for cycle := 1; cycle <= 1234; cycle++ {
		progress.Cycled(result.Progress{Cycle: cycle, Residual: math.NaN()})
		if cycle == 30 { // a recovery
			progress.Planned(result.Plan{Name: "study"})
			progress.Cycled(result.Progress{Cycle: 20})
		}
	}
	progress.Finish()
	cycles := strings.Fields(strings.Join(regexp.MustCompile(`(?m)^ +\d+`).FindAllString(text.String(), -1), ""))
	if got, want := strings.Join(cycles, " "), "1 2 3 4 5 6 7 8 9 10 20 50 100 200 500 1000 1234"; got != want {
		t.Errorf("printed the cycles %s, want %s", got, want)
	}
	if strings.ContainsAny(text.String(), "\r\x1b") || strings.Count(text.String(), "study") != 1 {
		t.Errorf("want one summary and no escape codes, got %q", text.String())
	}
}
