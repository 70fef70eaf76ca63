package newton_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/method/newton"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

type vector = []float64

// smoothRounds is the most rounds for a smooth model, less the one that opens a job.
const smoothRounds = 14

var smoothLosses = []component.RowLoss{component.LeastSquares(), component.Logistic(), component.Poisson(), must(component.Huber(0.5))}

func must[T any](value T, err error) T { return methodtest.Must(value, err) }

type fit struct {
	driver.Outcome
	problem *driver.Problem
	method  *newton.Method
	ring    *round.Direct
}

func setup(tb testing.TB, p driver.Problem, sites []drivertest.Site) fit {
	tb.Helper()
	problem, direct := drivertest.Setup(tb, p, sites, driver.Families{newton.Prefix: newton.NewSite})
	if err := newton.Fits(problem); err != nil {
		tb.Fatal(err)
	}
	return fit{problem: problem, ring: direct, method: newton.New(problem, direct, newton.Weights{Model: 1, Terms: 1})}
}

func solve(tb testing.TB, p driver.Problem, sites []drivertest.Site) fit {
	tb.Helper()
	f := setup(tb, p, sites)
	f.Outcome = must(driver.Drive(tb.Context(), f.problem, f.method))
	return f
}

func (f fit) rounds() int { return f.ring.Stats().Rounds }

func (f fit) want(tb testing.TB, status driver.Status, mostRounds int) fit {
	tb.Helper()
	if f.Status != status || f.rounds() > mostRounds {
		tb.Fatalf("%s after %d rounds, want %s within %d: %s", f.Status, f.rounds(), status, mostRounds, f.Cause)
	}
	return f
}

// slope is the derivative of a smooth loss, written out afresh.
func slope(loss component.RowLoss, margin, target float64) float64 {
	switch loss.Name() {
	case "logistic":
		return 1/(1+math.Exp(-margin)) - target
	case "poisson":
		return math.Exp(margin) - target
	case "huber":
		return min(max(margin-target, -0.5), 0.5)
	}
	return margin - target
}

// checkElasticNet verifies the optimality of each coefficient under the weight on both penalties.
func checkElasticNet(t *testing.T, s methodtest.Sample, x vector, weight float64) {
	t.Helper()
	n, rows := len(x), float64(len(s.Target))
	gradient, size := make(vector, n), make(vector, n)
	for i, target := range s.Target {
		row := s.Rows.Row(i)
		g := slope(s.Loss, floats.Dot(row, x), target) / rows
		for j, a := range row {
			gradient[j] += g * a
			size[j] += math.Abs(a) * (math.Abs(g) + 1e-3/rows)
		}
	}
	for j, left := range gradient {
		switch {
		case j == n-1:
		case x[j] == 0:
			left = max(0, math.Abs(left)-weight)
		default:
			left += weight * (x[j] + math.Copysign(1, x[j]))
		}
		if !(math.Abs(left) <= 1e-7*size[j]) {
			t.Errorf("variable %d at %g is left with a slope of %g, among parts of %g", j, x[j], left, size[j])
		}
	}
}

func elasticNet(s methodtest.Sample, weight float64) []objective.Part {
	if weight == 0 {
		return nil
	}
	return []objective.Part{s.OnFeatures(must(component.L1(weight, nil))), s.OnFeatures(must(component.SquaredL2(weight, nil)))}
}

func TestAwkwardColumns(t *testing.T) {
	for name, edit := range map[string]func(row vector){
		"plain":     func(vector) {},
		"units":     func(row vector) { row[0], row[1] = row[0]*1e6, row[1]/1e6 },
		"offset":    func(row vector) { row[0] += 1e6 },
		"zero":      func(row vector) { row[1] = 0 },
		"constant":  func(row vector) { row[1] = 7.3 },
		"duplicate": func(row vector) { row[1] = row[0] },
		"collinear": func(row vector) { row[3] = row[0] - 2*row[2] + 1 },
		"close":     func(row vector) { row[1] = row[0] + row[1]/1e4 },
	} {
		for _, loss := range smoothLosses {
			for _, weight := range (vector{0, 0.01}) {
				t.Run(fmt.Sprint(name, "/", loss.Name(), "/", weight), func(t *testing.T) {
					s := methodtest.Draw(1, loss, 200, 5).Edited(func(_ int, row vector, _ *float64) { edit(row) })
					got := solve(t, s.Problem(elasticNet(s, weight)...), s.Sites(1, 80)).want(t, driver.Solved, smoothRounds)
					checkElasticNet(t, s, got.X, weight)
				})
			}
		}
	}
}

func TestMoreVariablesThanRows(t *testing.T) {
	for _, loss := range smoothLosses {
		s := methodtest.Draw(2, loss, 15, 40)
		got := solve(t, s.Problem(elasticNet(s, 0.01)...), s.Sites(7)).want(t, driver.Solved, smoothRounds)
		checkElasticNet(t, s, got.X, 0.01)
	}
}

func TestLargeCounts(t *testing.T) {
	s := methodtest.Draw(3, component.Poisson(), 200, 4).Edited(func(_ int, _ vector, count *float64) { *count *= 1e8 })
	checkElasticNet(t, s, solve(t, s.Problem(), s.Sites(50)).want(t, driver.Solved, smoothRounds).X, 0)
}

func TestAFarStartCostsOneRound(t *testing.T) {
	for _, loss := range smoothLosses {
		s := methodtest.Draw(4, loss, 100, 4).Edited(func(_ int, row vector, _ *float64) { row[0] += 1000 })
		p := s.Problem()
		usual := solve(t, p, s.Sites(50))
		p.Start = slices.Repeat(vector{10}, 5)
		methodtest.Near(t, solve(t, p, s.Sites(50)).want(t, driver.Solved, usual.rounds()+1).X, usual.X, 1e-9)
		p.Start = usual.X
		solve(t, p, s.Sites(50)).want(t, driver.Solved, 6)
	}
}

func TestLeastSquaresTakesOnePassAndOneRefinement(t *testing.T) {
	s := methodtest.Draw(5, component.LeastSquares(), 300, 10)
	const survey, certificate = 1, 1
	solve(t, s.Problem(elasticNet(s, 0.01)...), s.Sites(100)).want(t, driver.Solved, survey+2+certificate)
}

func TestTheSplitOfTheRowsDoesNotMatter(t *testing.T) {
	for _, loss := range append(smoothLosses, component.Hinge(), component.Absolute()) {
		s := methodtest.Draw(6, loss, 120, 6)
		p := s.Problem(elasticNet(s, 0.02)...)
		methodtest.Near(t, solve(t, p, s.Sites(1, 2, 3, 90)).want(t, driver.Solved, 100).X, solve(t, p, s.Sites()).X, 1e-7)
	}
}

func TestARestoredMethodGoesOn(t *testing.T) {
	// The duals of the last two losses stay at the sites, and are lost.
	for loss, tolerance := range map[component.RowLoss]float64{
		component.Logistic(): 0, component.LeastSquares(): 0, smoothLosses[3]: 1e-8, component.Hinge(): 1e-6,
	} {
		s := methodtest.Draw(7, loss, 100, 5)
		p := s.Problem(append(elasticNet(s, 0.01), s.OnFeatures(methodtest.In(component.Ball(nil, 0.4))))...)
		calm, second := setup(t, p, s.Sites(40)), setup(t, p, s.Sites(40))
		must(calm.method.Next(t.Context()))
		state := calm.method.Save()
		if err := second.method.Restore(state); err != nil {
			t.Fatal(err)
		}
		got, want := must(driver.Drive(t.Context(), second.problem, second.method)), must(driver.Drive(t.Context(), calm.problem, calm.method))
		if methodtest.Near(t, got.X, want.X, tolerance); got.Status != driver.Solved {
			t.Errorf("%s: %s", loss.Name(), got.Cause)
		}
		for key, saved := range state {
			state[key] = saved[1:]
			if setup(t, p, s.Sites()).method.Restore(state) == nil {
				t.Errorf("a state with a short %q was taken", key)
			}
			state[key] = saved
		}
	}
}

func TestASiteRefusesAMalformedRound(t *testing.T) {
	site := newton.NewSite(&driver.Holdings{Variables: objective.Variables{Count: 2}})
	sound := vector{1, 1, 0, 0, 0, 0, 0, 1, 0, 0, 3, 4}
	serve := func(args vector, length int) error {
		return site.Serve(t.Context(), round.Call{Op: "newton.expand", Args: args}, nil, make(vector, length))
	}
	const head = 10
	if err := serve(sound, head); err != nil {
		t.Fatal(err)
	}
	if serve(sound, head+1) == nil || serve(sound[:11], head) == nil || serve(append(sound, 0), head) == nil {
		t.Error("a round of the wrong length was served")
	}
	for _, at := range []int{0, 3, 7, 8, 9} {
		for _, bad := range (vector{-1, math.NaN()}) {
			args := slices.Clone(sound)
			if args[at] = bad; serve(args, head) == nil {
				t.Errorf("%g at %d was served", bad, at)
			}
		}
	}
}

// expiring is a context that ends once it has been asked a number of times.
type expiring struct {
	context.Context //nolint:containedctx // it is a context itself
	left            *atomic.Int64
}

func (e expiring) Err() error {
	if e.left.Add(-1) < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestTheRunMayBeCancelledAtAnyMoment(t *testing.T) {
	for _, loss := range []component.RowLoss{component.Logistic(), component.Hinge()} {
		s := methodtest.Draw(1, loss, 30, 2)
		for checks := range int64(60) {
			f := setup(t, s.Problem(s.OnFeatures(must(component.L2(0.01, nil)))), s.Sites())
			ctx := expiring{t.Context(), new(atomic.Int64)}
			ctx.left.Store(checks)
			if got, err := driver.Drive(ctx, f.problem, f.method); !errors.Is(err, context.DeadlineExceeded) && got.Status != driver.Solved {
				t.Fatalf("after %d checks: %s, %v", checks, got.Status, err)
			}
		}
	}
}

// With fewer rows than variables, rounding leaves a slope along directions that have no curvature.
func TestWideRowsAreFittedNearby(t *testing.T) {
	for seed := range uint64(300) {
		s := methodtest.Draw(seed, component.LeastSquares(), 7, 9).Edited(func(_ int, row vector, _ *float64) { row[5] = row[4] + row[5]/100 })
		got := solve(t, s.Problem(), s.Sites(3)).want(t, driver.Solved, smoothRounds)
		if got.Objective > 1e-16 || floats.Norm(got.X, 2) > 1e6 {
			t.Fatalf("seed %d: the objective is %g at %v", seed, got.Objective, got.X)
		}
	}
}

// A halfspace that binds gives the answer of its edge, whatever the units of the columns.
func TestAHalfspaceOverMixedUnits(t *testing.T) {
	units := vector{1e-4, 1e4, 1, 1e3, 1e-3}
	for seed := range uint64(10) {
		s := methodtest.Draw(seed, component.Logistic(), 100, 5).Edited(func(_ int, row vector, _ *float64) { floats.Mul(row[:5], units) })
		edge := solve(t, s.Problem(s.OnFeatures(methodtest.In(component.Hyperplane(units, -3)))), s.Sites(40))
		half := solve(t, s.Problem(s.OnFeatures(methodtest.In(component.Halfspace(units, -3)))), s.Sites(40))
		methodtest.Near(t, half.want(t, driver.Solved, smoothRounds).X, edge.X, 1e-8)
	}
}
