package papers_test

import (
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/exact"
	"github.com/ringsolve/ringsolve/internal/fault"
	"github.com/ringsolve/ringsolve/internal/matrix"
	"github.com/ringsolve/ringsolve/internal/papers"
	"github.com/ringsolve/ringsolve/internal/result"
	"github.com/ringsolve/ringsolve/internal/solver"
	"github.com/ringsolve/ringsolve/internal/solver/solvertest"
)

// answer returns auto's.
func (f fixture) answer(tb testing.TB) vector {
	tb.Helper()
	f.Settings, f.Stop = solver.Settings{Name: solver.Auto}, solver.Stop{MaxCycles: 20_000}
	p, r := solvertest.Setup(tb, f.Problem, f.sites, exact.Families)
	anyMethod := func(string) bool { return true }
	name, _, err := exact.Choose(p, anyMethod)
	if err != nil {
		tb.Fatal(err)
	}
	outcome := must(solver.Drive(tb.Context(), p, must(exact.NewAuto(tb.Context(), name, p, r, anyMethod))))
	if outcome.Status != result.Solved {
		tb.Fatalf("auto ended %s: %s", outcome.Status, outcome.Cause)
	}
	return outcome.X
}

// A method is left out of a problem only where it refuses it, or warns that it is not made for it.
func TestRunLongEveryMethodComesNearAutosAnswer(t *testing.T) {
	const leastProblems = 6
	for _, name := range papers.Names {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			stop, tolerance, solved := solver.Stop{Cycles: 4000}, 0.015, 0
			if papers.TakesMetric(name) {
				stop, tolerance = solver.Stop{Tolerance: 1e-10, MaxCycles: 20_000}, 1e-6
			}
			for title, draw := range sharedProblems {
				method, p, _, err := draw(seeded(2)).with(name).until(stop).open(t)
				if fault.Is(err) {
					continue
				} else if err != nil {
					t.Fatal(err)
				}
				if _, warnings := method.(solver.Explainer).Explain(); strings.Contains(strings.Join(warnings, ""), "are made for this") {
					continue
				}
				got := must(solver.Drive(t.Context(), p, method))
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
	method, p, _, err := f.with("ipgm").until(solver.Stop{Cycles: 2000}).open(t)
	if err != nil {
		t.Fatal(err)
	}
	if got := must(solver.Drive(t.Context(), p, method)); gap(got.X, vector{1, 1}) > 0.01 {
		t.Errorf("it ends at %v, want (1, 1)", got.X)
	}
}
