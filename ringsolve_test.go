package ringsolve_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func holding(name string, terms ...component.Term) ringsolve.Site {
	return ringsolve.Site{Name: name, Terms: terms}
}

func TestAServedTermMeetsSeveralJobsAtOnce(t *testing.T) {
	broker := brokertest.Start(t)
	coordinator, north, south := broker.Invite("coordinator"), broker.Invite("north"), broker.Invite("south")
	ctx, stop := context.WithCancel(t.Context())
	served := make(chan error)
	go func() {
		served <- ringsolve.Serve(ctx, holding("", logCosh{1}), ringsolve.ServeOptions{Broker: ringsolve.Broker{Invite: north}})
	}()
	var jobs sync.WaitGroup
	for _, centre := range []float64{2, 3, 4} {
		jobs.Go(func() {
			local := ringsolve.Site{Name: "south", Terms: []component.Term{logCosh{centre}}, Invite: south}
			r, err := ringsolve.Solve(ctx, ringsolve.Problem{Variables: 1, Sites: []ringsolve.Site{{Name: "north"}, local}},
				ringsolve.Options{Broker: ringsolve.Broker{Invite: coordinator}})
			if err != nil || r.Status != ringsolve.Solved || math.Abs(r.X[0]-(1+centre)/2) > 1e-6 {
				t.Errorf("with centre %v: %+v, %v", centre, r, err)
			}
		})
	}
	jobs.Wait()
	stop()
	if err := <-served; err != nil {
		t.Error(err)
	}
}

func TestProgressSeesEachCycleAndCancellingKeepsThePoint(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var seen []ringsolve.Progress
	r, err := ringsolve.Solve(ctx, ringsolve.Problem{
		Variables: 1, Sites: []ringsolve.Site{holding("a", logCosh{1})}, Method: ringsolve.Method{Name: "ipgm", Step: "1/k"},
	}, ringsolve.Options{Progress: func(p ringsolve.Progress) {
		if seen = append(seen, p); p.Cycle == 1 {
			cancel()
		}
	}})
	if err != nil || r.Status != ringsolve.Interrupted || r.X[0] != math.Tanh(1) || len(seen) != 1 || seen[0].Objective != r.Objective {
		t.Errorf("got %+v, %v after %+v", r, err, seen)
	}
}

type valueOnly struct{}

func (valueOnly) Value([]float64) float64 { return 0 }

func TestBadProblemsAreRefused(t *testing.T) {
	wide, err := component.L2(1, []float64{1, 2, 3})
	if err != nil {
		t.Fatal(err)
	}
	for want, p := range map[string]ringsolve.Problem{
		"Variables is 0":       {},
		"made for 3 variables": {Variables: 2, Sites: []ringsolve.Site{holding("a", wide)}},
		"Terms[1]":             {Variables: 3, Terms: []component.Term{wide, valueOnly{}}},
		"Constraint[0]":        {Variables: 3, Constraint: []component.Term{nil}},
		"Within[0]":            {Variables: 3, Within: []component.Set{nil}},
		"share one term":       {Variables: 3, Sites: []ringsolve.Site{holding("a", wide), holding("b", wide)}},
		"two sites":            {Variables: 1, Sites: []ringsolve.Site{holding("a", logCosh{}), holding("a", logCosh{})}},
		"its own worker":       {Variables: 1, Sites: []ringsolve.Site{{Name: "a"}}},
		"did you mean ipgm":    {Variables: 1, Method: ringsolve.Method{Name: "ipgn"}},
		"takes no schedule":    {Variables: 1, Method: ringsolve.Method{Step: "1/k"}},
		"no stop rule":         {Variables: 1, Stop: ringsolve.Stop{Rule: "soon"}},
		"Start must be":        {Variables: 1, Start: []float64{math.NaN()}},
	} {
		_, err := ringsolve.Solve(t.Context(), p, ringsolve.Options{})
		if !errors.Is(err, ringsolve.ErrBadInput) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want bad input with %q", err, want)
		}
	}
}
