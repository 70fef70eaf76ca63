package interior_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/interior"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const programs uint64 = 60

func TestDegenerateProgramsInOddUnits(t *testing.T) {
	for seed := range programs {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			drawn := drawProgram(seed, float64(seed%3)*1.5, seed%2 == 0)
			p, sites := drawn.dealt()
			got := solve(t, p, sites, driver.Solved)
			if math.Abs(got.Objective-drawn.least) > 1e-7*(1+math.Abs(drawn.least)) || got.rounds > 150 || slices.Min(got.X) < 0 {
				t.Errorf("%v after %d rounds, want %v", got.Objective, got.rounds, drawn.least)
			}
		})
	}
}

func TestAnObjectiveHeldJustBelowItsLeastIsInfeasible(t *testing.T) {
	for seed := range programs / 3 {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			drawn := drawProgram(seed, float64(seed%3), false)
			p, sites := drawn.dealt()
			cut := between(nil, dense(drawn.costs), vector{drawn.least - 1e-4*(1+math.Abs(drawn.least))})
			solve(t, p, append(sites, eachAtASite(cut)...), driver.Infeasible)
		})
	}
}

func TestProblemsWithNoSolution(t *testing.T) {
	equal := func(target float64, row ...float64) objective.Part {
		return between(vector{target}, dense(row), vector{target})
	}
	falling, positive := plain(component.Linear(1, vector{-1, 0, 0})), set(component.Box(make(vector, 3), nil))
	for name, c := range map[string]struct {
		public, private []objective.Part
		want            driver.Status
	}{
		"equations that contradict each other": {nil, []objective.Part{equal(1, 1, 1, 0), equal(1, 0, 1, 1), equal(2.000001, 1, 2, 1)}, driver.Infeasible},
		"a row of zeros":                       {nil, []objective.Part{equal(1, 0, 0, 0)}, driver.Infeasible},
		"a ball that misses a plane":           {nil, []objective.Part{set(component.L1Ball(nil, 1)), equal(1.01, 1, 1, 1)}, driver.Infeasible},
		"a ray along an equation":              {[]objective.Part{falling, positive}, []objective.Part{equal(1, 1, -3, 1)}, driver.Unbounded},
		"a variable that nothing holds":        {[]objective.Part{falling}, []objective.Part{equal(1, 0, 1, 1)}, driver.Unbounded},
		"a cost steeper than a norm":           {[]objective.Part{falling}, []objective.Part{plain(component.L1(0.9, nil))}, driver.Unbounded},
		"a ray, and no feasible point":         {[]objective.Part{falling, positive}, []objective.Part{equal(-1e-3, 0, 1, 1)}, driver.Infeasible},
	} {
		t.Run(name, func(t *testing.T) { solve(t, problemOf(3, c.public...), eachAtASite(c.private...), c.want) })
	}
}

func TestSeparableRowsBesideAPrivateSetAreUnbounded(t *testing.T) {
	s := methodtest.Of(component.Logistic(), vector{-2, 0}, vector{-1, 0}, vector{1, 1}, vector{3, 1})
	sites := s.Sites(2)
	sites[0].Terms = []objective.Part{set(component.Halfspace(vector{0, 1}, 5))}
	solve(t, s.Problem(), sites, driver.Unbounded)
}

// Each term is private here, and public for newton.
func TestEveryKindOfTermAgreesWithNewton(t *testing.T) {
	const n = 6
	random := rand.New(rand.NewPCG(3, 4))
	a := &matrix.Dense{Rows: 9, Cols: n, Data: normals(random, 9*n)}
	centre, target, labels := normals(random, n), normals(random, 9), vector{1, 0, 0, 1, 1, 0, 1, 0, 1}
	over := func(part objective.Part) objective.Part {
		part.Over = []int{4, 0, 2}
		return part
	}
	differences := plain(component.L1(0.4, nil))
	differences.Transform = transform.Difference([]int{n})
	for name, part := range map[string]objective.Part{
		"l1":              plain(component.L1(0.7, centre)),
		"l1 of rows":      through(a, plain(component.L1(0.3, target))),
		"total variation": differences,
		"linf":            plain(component.LInf(2, centre)),
		"heavy linf":      plain(component.LInf(100, centre)),
		"linf of rows":    through(a, plain(component.LInf(2, target))),
		"l1 ball":         set(component.L1Ball(centre, 1.5)),
		"wide l1 ball":    set(component.L1Ball(centre, 1e4)),
		"l1 ball of rows": through(a, set(component.L1Ball(nil, 2))),
		"simplex":         over(set(component.Simplex(2))),
		"halfspace":       over(set(component.Halfspace(vector{3, 1, 2}, -9))),
		"affine":          set(component.Affine(a.Slice(0, 2), target[:2])),
		"polyhedron":      set(component.Polyhedron(a, nil, slices.Repeat(vector{0.5}, 9))),
		"squares of rows": through(a, plain(component.SquaredL2(2, target))),
		"hinge":           plain(component.Loss(1, component.Hinge(), a, labels)),
		"quantile":        plain(component.Loss(1, must(component.Quantile(0.3)), a, target)),
		"huber":           plain(component.Loss(1, must(component.Huber(0.2)), a, target)),
		"least squares":   plain(component.Loss(1, component.LeastSquares(), a, target)),
		"logistic":        plain(component.Loss(3, component.Logistic(), a, labels)),
		"poisson":         plain(component.Loss(1, component.Poisson(), a, vector{90, 0, 3, 200, 1, 7, 0, 0, 50})),
		"distance²":       plain(component.SquaredDistance(4, must(component.Ball(centre, 0.5)))),
	} {
		t.Run(name, func(t *testing.T) {
			ridge := plain(component.SquaredL2(1, vector{2, -1, 0.5, 3, -2, 1}))
			bounds := set(component.Box(slices.Repeat(vector{-4}, n), slices.Repeat(vector{2.5}, n)))
			got := solve(t, problemOf(n, ridge, bounds), eachAtASite(part), driver.Solved)
			methodtest.Near(t, got.X, solveBy(t, auto.Newton, problemOf(n, ridge, bounds, part), nil, driver.Solved).X, 1e-6)
			if got.rounds > 100 {
				t.Errorf("it took %d rounds", got.rounds)
			}
		})
	}
}

func TestTheOriginCanBeTheAnswer(t *testing.T) {
	p := problemOf(2, plain(component.Linear(1, vector{1, 2})))
	got := solve(t, p, eachAtASite(between(vector{0, 0}, dense(vector{1, 1}, vector{-1, 3}), vector{5, inf})), driver.Solved)
	methodtest.Near(t, got.X, vector{0, 0}, 0)
}

func TestManyVariablesAreSolvedInTheEquations(t *testing.T) {
	const m, n = 40, 6000
	random := rand.New(rand.NewPCG(5, 6))
	a, want, target := &matrix.Dense{Rows: m, Cols: n, Data: normals(random, m*n)}, make(vector, n), make(vector, m)
	want[17], want[5000] = 2, -1
	matrix.MulVec(target, a, want)
	got := solve(t, problemOf(n, between(target, a, target)), eachAtASite(plain(component.L1(1, nil))), driver.Solved)
	if off := floats.Distance(got.X, want, inf); off > 1e-8 {
		t.Errorf("the sparse signal is off by %g", off)
	}
}

func TestPricesAreTheSlopesOfTheLeastObjective(t *testing.T) {
	bounds := vector{-2, 50, 1, 3}
	at := func(method string, bounds vector) run {
		p := problemOf(3,
			between(vector{-inf, -inf}, dense(vector{2, 4, 0}, vector{1, 0, 1}), bounds[:2]),
			set(component.Hyperplane(vector{0, 3, 4}, bounds[2])), set(component.Box(vector{bounds[3], -inf, -inf}, nil)))
		return solveBy(t, method, p, eachAtASite(plain(component.SquaredL2(1, vector{1, 2, 3}))), driver.Solved)
	}
	slopes := make(vector, len(bounds))
	for k := range bounds {
		const h = 0.01
		up, down := slices.Clone(bounds), slices.Clone(bounds)
		up[k], down[k] = up[k]+h, down[k]-h
		slopes[k] = (at(auto.Newton, up).Objective - at(auto.Newton, down).Objective) / (2 * h)
	}
	for _, method := range []string{auto.InteriorPoint, auto.Newton} {
		prices := at(method, bounds).prices
		methodtest.Near(t, slices.Concat(prices[0].Values, prices[1].Values, prices[2].Values), append(slopes, 0, 0), 1e-5)
	}
}

func TestAPrivateRowsPriceGoesOnlyToItsSitesLog(t *testing.T) {
	var logged []driver.Prices
	families := driver.Families{interior.Prefix: func(h *driver.Holdings) round.Handler {
		h.LogPrices = func(prices []driver.Prices) { logged = prices }
		return interior.NewSite(h)
	}}
	p, direct := drivertest.Setup(t, problemOf(2, plain(component.Linear(1, vector{-3, -1}))),
		eachAtASite(between(nil, dense(vector{1, 1}, vector{2, 0}, vector{1, 0}), vector{4, 2, 9})), families)
	method := must(auto.New(t.Context(), auto.InteriorPoint, p, direct))
	must(driver.Drive(t.Context(), p, method))
	if public := must(method.(*interior.Method).Prices(t.Context())); len(public) > 0 || len(logged) != 1 {
		t.Fatalf("the coordinator has %v, and the site logged %v", public, logged)
	}
	methodtest.Near(t, logged[0].Values, vector{-1, -1, 0}, 1e-8)
}

func TestARunGoesOnFromItsSavedPointAtFreshSites(t *testing.T) {
	drawn := drawProgram(1, 1, true)
	open := func() (*driver.Problem, driver.Method) {
		p, sites := drawn.dealt()
		problem, direct := drivertest.Setup(t, p, sites, auto.Families)
		return problem, must(auto.New(t.Context(), auto.InteriorPoint, problem, direct))
	}
	for _, cycles := range []int{1, 4, 9, 30} {
		_, first := open()
		var last driver.Iterate
		for range cycles {
			last = must(first.Next(t.Context()))
		}
		p, second := open()
		d := driver.NewDriver(p)
		if err := d.Resume(second, driver.Snapshot{Last: last, State: first.Save()}); err != nil {
			t.Fatal(err)
		}
		got := must(d.Run(t.Context(), second))
		if got.Status != driver.Solved || got.Cycles <= cycles || math.Abs(got.Objective-drawn.least) > 1e-7*math.Abs(drawn.least) {
			t.Errorf("from cycle %d: %s at %v in cycle %d, want %v", cycles, got.Status, got.Objective, got.Cycles, drawn.least)
		}
	}
}

func TestASiteRefusesAStepBeforeAStart(t *testing.T) {
	site := interior.NewSite(&driver.Holdings{Variables: objective.Variables{Count: 2}, Terms: []objective.Part{plain(component.L1(1, nil))}})
	for _, op := range []string{"expand", "correct", "probe"} {
		for length := range 40 {
			call := round.Call{Op: interior.Prefix + "." + op, Args: make(vector, length)}
			if err := site.Serve(t.Context(), call, nil, make(vector, 12)); !errors.Is(err, round.ErrMalformed) {
				t.Errorf("%s with %d numbers: %v", op, length, err)
			}
		}
	}
}
