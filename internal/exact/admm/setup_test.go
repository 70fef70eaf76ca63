package admm_test

import (
	"math"
	"testing"

	"github.com/ringsolve/ringsolve/internal/exact/admm"
	"github.com/ringsolve/ringsolve/internal/exact/exacttest"
	"github.com/ringsolve/ringsolve/internal/objective"
	"github.com/ringsolve/ringsolve/internal/result"
	"github.com/ringsolve/ringsolve/internal/solver"
	"github.com/ringsolve/ringsolve/internal/solver/solvertest"
	"github.com/ringsolve/ringsolve/internal/trait"
	"github.com/ringsolve/ringsolve/pkg/component"
)

type vector = []float64

var (
	must     = exacttest.Must[component.Term]
	inf      = math.Inf(1)
	families = solver.Families{admm.Prefix: admm.NewSite}
)

func part(term component.Term, err error) objective.Part {
	return objective.Part{Term: must(term, err)}
}

func within(set component.Set, err error) objective.Part {
	return part(component.Indicator(exacttest.Must(set, err)))
}

// constraint returns a set as a problem's g.
func constraint(set component.Set, err error) []objective.Part {
	return []objective.Part{part(component.SquaredDistance(1, exacttest.Must(set, err)))}
}

// near returns ½‖x − centre‖².
func near(centre ...float64) objective.Part { return part(component.SquaredL2(1, centre)) }

func through(transform trait.Linear, p objective.Part) objective.Part {
	p.Transform = transform
	return p
}

func variables(n int) solver.Problem { return solver.Problem{Variables: objective.Variables{Count: n}} }

// apart gives each part to a site of its own.
func apart(parts ...objective.Part) []solvertest.Site {
	sites := make([]solvertest.Site, len(parts))
	for i := range parts {
		sites[i].Terms = parts[i : i+1]
	}
	return sites
}

type run struct {
	solver.Outcome
	rounds int
}

// solve runs the method to its end, which it bounds so that a fault cannot hang the test.
func solve(t *testing.T, p solver.Problem, sites []solvertest.Site) run {
	t.Helper()
	if p.Stop.MaxCycles == 0 {
		p.Stop.MaxCycles = 3000
	}
	problem, network := solvertest.Setup(t, p, sites, families)
	outcome, err := solver.Drive(t.Context(), problem, exacttest.Must(admm.New(t.Context(), problem, network)))
	if err != nil {
		t.Fatal(err)
	}
	return run{outcome, network.Stats().Rounds}
}

func (r run) ended(t *testing.T, status result.Status) {
	t.Helper()
	if r.Status != status {
		t.Fatalf("ended %s after %d cycles, at residuals %.1e and %.1e, want %s: %s",
			r.Status, r.Cycles, r.Residual, r.ConstraintResidual, status, r.Cause)
	}
}

func (r run) solvedAt(t *testing.T, want ...float64) {
	t.Helper()
	r.ended(t, result.Solved)
	exacttest.Near(t, r.X, want, 1e-7)
}
