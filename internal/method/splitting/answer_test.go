package splitting_test

import (
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
)

// answer returns auto's.
func (f fixture) answer(tb testing.TB) vector {
	tb.Helper()
	f.Settings, f.Stop = driver.Settings{Name: driver.Auto}, driver.Stop{MaxCycles: 20_000}
	p, r := drivertest.Setup(tb, f.Problem, f.sites, auto.Families)
	anyMethod := func(string) bool { return true }
	name, _, err := auto.Choose(p, anyMethod)
	if err != nil {
		tb.Fatal(err)
	}
	outcome := must(driver.Drive(tb.Context(), p, must(auto.NewAuto(tb.Context(), name, p, r, anyMethod))))
	if outcome.Status != driver.Solved {
		tb.Fatalf("auto ended %s: %s", outcome.Status, outcome.Cause)
	}
	return outcome.X
}

// A method is left out of a problem only where it refuses it, or warns that it is not made for it.
func TestRunLongEveryMethodComesNearAutosAnswer(t *testing.T) {
	const leastProblems = 6
	for _, name := range splitting.Names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stop, tolerance, solved := driver.Stop{Cycles: 4000}, 0.015, 0
			if splitting.TakesMetric(name) {
				stop, tolerance = driver.Stop{Tolerance: 1e-10, MaxCycles: 20_000}, 1e-6
			}
			for title, draw := range sharedProblems {
				method, p, _, err := draw(seeded(2)).with(name).until(stop).open(t)
				if usererr.Is(err) {
					continue
				} else if err != nil {
					t.Fatal(err)
				}
				if _, warnings := method.(driver.Explainer).Explain(); strings.Contains(strings.Join(warnings, ""), "are made for this") {
					continue
				}
				got := must(driver.Drive(t.Context(), p, method))
				if off := gap(got.X, draw(seeded(2)).answer(t)); !got.Status.Succeeded() || off > tolerance {
					t.Errorf("%s: %s, and off by %.2g", title, got.Status, off)
				}
				solved++
			}
			if solved < leastProblems {
				t.Errorf("it took only %d of the problems", solved)
			}
		})
	}
}

// At 1/L, a cycle would shrink the error in the weak direction by a thousandth, however many sites there are.
func TestIPGMsChosenStepIsNotHeldToTheSumOfTheSitesConstants(t *testing.T) {
	f := fixture{Problem: variables(2)}
	for range 16 {
		f.sites = append(f.sites, holding(squares(&matrix.Dense{Rows: 2, Cols: 2, Data: vector{1, 0, 0, 0.03}}, vector{1, 0.03})))
	}
	method, p, _, err := f.with("ipgm").until(driver.Stop{Cycles: 2000}).open(t)
	if err != nil {
		t.Fatal(err)
	}
	if got := must(driver.Drive(t.Context(), p, method)); gap(got.X, vector{1, 1}) > 0.01 {
		t.Errorf("it ends at %v, want (1, 1)", got.X)
	}
}
