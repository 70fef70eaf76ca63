package main

import (
	"fmt"
	"maps"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// ringSites is the number of sites that rows and target sets are dealt to.
const ringSites = 4

// instance is a problem, with each site's terms.
type instance struct {
	variables          int
	sites              [][]objective.Part
	public, constraint []objective.Part
	start              []float64
}

// method is a method's name and schedules, as a problem file has them.
type method struct{ name, step, penalty, inertia string }

// trial is the end of one run.
type trial struct {
	driver.Outcome
	method  string
	rounds  int
	seconds float64
}

// solve runs a method over direct calls, which give the iterates of a NATS ring. watch may be nil.
func (b *bench) solve(in instance, m method, stop driver.Stop, watch func(it driver.Iterate, step float64)) (trial, error) {
	began, isAuto := cpuSeconds(), m.name == driver.Auto
	families := maps.Clone(auto.Families)
	families[splitting.Family] = splitting.NewSite
	var sites []drivertest.Site
	for _, terms := range in.sites {
		sites = append(sites, drivertest.Site{Terms: terms})
	}
	p, network, err := drivertest.Open(b.ctx, driver.Problem{
		Variables: objective.Variables{Count: in.variables}, Public: in.public, Constraint: in.constraint,
		Start: in.start, Stop: stop.WithDefaults(isAuto),
		Settings: driver.Settings{
			Name: m.name, Step: driver.Expression{Text: m.step},
			Penalty: driver.Expression{Text: m.penalty}, Inertia: driver.Expression{Text: m.inertia},
		},
	}, sites, families)
	if err != nil {
		return trial{}, err
	}
	var stepper driver.Method
	if isAuto {
		stepper, m.name, err = b.chooseMethod(p, network)
	} else {
		stepper, err = splitting.New(b.ctx, p, network)
	}
	if err != nil {
		return trial{}, err
	}
	stepping := driver.NewDriver(p)
	if watch != nil {
		stepping.Cycled = func(it driver.Iterate, step float64) error {
			watch(it, step)
			return nil
		}
	}
	outcome, err := stepping.Run(b.ctx, stepper)
	return trial{outcome, m.name, network.Stats().Rounds, cpuSeconds() - began}, err
}

// chooseMethod returns auto's method, and its name.
func (b *bench) chooseMethod(p *driver.Problem, r round.Ring) (driver.Method, string, error) {
	anyMethod := func(string) bool { return true }
	if err := auto.Survey(b.ctx, p, r, anyMethod); err != nil {
		return nil, "", err
	}
	name, _, err := auto.Choose(p, anyMethod)
	if err != nil {
		return nil, "", err
	}
	chosen, err := auto.NewAuto(b.ctx, name, p, r, anyMethod)
	return chosen, name, err
}

// compare solves an instance by auto, in at most maxCycles, and then by each method.
func (b *bench) compare(in instance, maxCycles int, stop driver.Stop, methods ...method) (auto trial, trials []trial, err error) {
	auto, err = b.solve(in, method{name: driver.Auto}, driver.Stop{MaxCycles: maxCycles}, nil)
	for _, m := range methods {
		if err != nil {
			break
		}
		var t trial
		t, err = b.solve(in, m, stop, nil)
		trials = append(trials, t)
	}
	return auto, trials, err
}

// cycles is the count, marked if the stop rule was not met.
func (t trial) cycles() string {
	if t.Status == driver.Settled || t.Status == driver.Completed {
		return fmt.Sprint(t.Cycles)
	}
	return fmt.Sprintf("%d (%s)", t.Cycles, t.Status)
}

// cost is what a reference run needed.
func (t trial) cost() string {
	text := fmt.Sprintf("%s, %d rounds, %s s", t.method, t.rounds, brief(t.seconds))
	if t.Status != driver.Solved && t.Status != driver.Completed {
		text += fmt.Sprintf(" (%s at residual %.0e)", t.Status, max(t.Residual, t.ConstraintResidual))
	}
	return text
}

func (t trial) distance(answer trial) float64 { return floats.Distance(t.X, answer.X, 2) }

// offBy returns ‖x − x*‖/‖x*‖, or ‖x‖ where the answer is 0.
func (t trial) offBy(answer trial) float64 {
	const zero = 1e-6
	distance := t.distance(answer)
	if norm := floats.Norm(answer.X, 2); norm > zero {
		return distance / norm
	}
	return distance
}

// must unwraps what a constructor made of the benchmark's own, valid, numbers.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func part(term component.Term, err error) objective.Part {
	return objective.Part{Kind: "term", Term: must(term, err)}
}

func repeat(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }
