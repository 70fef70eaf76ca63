package admm_test

import (
	"math"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/admm"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

type vector = []float64

var (
	must     = methodtest.Must[component.Term]
	inf      = math.Inf(1)
	families = driver.Families{admm.Prefix: admm.NewSite}
)

func part(term component.Term, err error) objective.Part {
	return objective.Part{Term: must(term, err)}
}

func within(set component.Set, err error) objective.Part {
	return part(component.Indicator(methodtest.Must(set, err)))
}

// constraint returns a set as a problem's g.
func constraint(set component.Set, err error) []objective.Part {
	return []objective.Part{part(component.SquaredDistance(1, methodtest.Must(set, err)))}
}

// near returns ½‖x − centre‖².
func near(centre ...float64) objective.Part { return part(component.SquaredL2(1, centre)) }

func through(transform capability.Linear, p objective.Part) objective.Part {
	p.Transform = transform
	return p
}

func variables(n int) driver.Problem { return driver.Problem{Variables: objective.Variables{Count: n}} }

// apart gives each part to a site of its own.
func apart(parts ...objective.Part) []drivertest.Site {
	sites := make([]drivertest.Site, len(parts))
	for i := range parts {
		sites[i].Terms = parts[i : i+1]
	}
	return sites
}

type run struct {
	driver.Outcome
	rounds int
}

// solve runs the method to its end, which it bounds so that a fault cannot hang the test.
func solve(t *testing.T, p driver.Problem, sites []drivertest.Site) run {
	t.Helper()
	if p.Stop.MaxCycles == 0 {
		p.Stop.MaxCycles = 3000
	}
	problem, network := drivertest.Setup(t, p, sites, families)
	outcome, err := driver.Drive(t.Context(), problem, methodtest.Must(admm.New(t.Context(), problem, network)))
	if err != nil {
		t.Fatal(err)
	}
	return run{outcome, network.Stats().Rounds}
}

func (r run) ended(t *testing.T, status driver.Status) {
	t.Helper()
	if r.Status != status {
		t.Fatalf("ended %s after %d cycles, at residuals %.1e and %.1e, want %s: %s",
			r.Status, r.Cycles, r.Residual, r.ConstraintResidual, status, r.Cause)
	}
}

func (r run) solvedAt(t *testing.T, want ...float64) {
	t.Helper()
	r.ended(t, driver.Solved)
	methodtest.Near(t, r.X, want, 1e-7)
}
