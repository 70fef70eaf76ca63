package terminal_test

import (
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/app/report/terminal"
	"github.com/ringsolve/ringsolve/internal/format/result"
)

func TestTheTableOfAPathHasItsEndsAndItsChoices(t *testing.T) {
	p := &result.Path{Chosen: 62, Min: 62, OneSE: 98}
	for l := range 100 {
		p.Lambda, p.Nonzero, p.Mean, p.SE = append(p.Lambda, float64(100-l)), append(p.Nonzero, l), append(p.Mean, 0.5), append(p.SE, 0.25)
	}
	wantMatches(t, written(t, &result.Result{Path: p}),
		`^100 +0 +0\.500000 +0\.250$`, `^98 +2 .* one_se$`, `^62 +38 .* min, chosen$`, `^1 +99 `, `^18 of 100 values`, `^at lambda 62:$`)
}

func TestAPathShowsABarInPlaceOfCycles(t *testing.T) {
	var text strings.Builder
	progress := terminal.NewProgress(terminal.NewConsole(&text))
	for cycle := 1; cycle <= 3; cycle++ {
		progress.Cycled(result.Progress{Cycle: cycle, Rounds: cycle, Fits: result.Fits{Certified: 200 * cycle, All: 1200}})
	}
	progress.Finish()
	wantMatches(t, text.String(), `\A\[#{15}\.{15}\] 600 of 1,200 fits certified, 3 rounds`)
}
