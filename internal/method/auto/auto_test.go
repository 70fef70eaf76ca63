package auto_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/admm"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

type vector = []float64

func must[T any](value T, err error) T { return methodtest.Must(value, err) }

func anyMethod(string) bool { return true }

func parts(terms ...component.Term) []objective.Part {
	placed := make([]objective.Part, len(terms))
	for i, term := range terms {
		placed[i].Term = term
	}
	return placed
}

func holding(terms ...component.Term) []drivertest.Site {
	return []drivertest.Site{{Terms: parts(terms...)}}
}

func variables(n int) driver.Problem { return driver.Problem{Variables: objective.Variables{Count: n}} }

func solve(t *testing.T, p driver.Problem, sites []drivertest.Site, want driver.Status) driver.Outcome {
	t.Helper()
	problem, direct := drivertest.Setup(t, p, sites, auto.Families)
	if err := auto.Survey(t.Context(), problem, direct, anyMethod); err != nil {
		t.Fatal(err)
	}
	name, _, err := auto.Choose(problem, anyMethod)
	outcome := must(driver.Drive(t.Context(), problem, must(auto.NewAuto(t.Context(), must(name, err), problem, direct, anyMethod))))
	if outcome.Status != want {
		t.Fatalf("%s at %v, want %s: %s", outcome.Status, outcome.X, want, outcome.Cause)
	}
	return outcome
}

func TestAutoSaysWhatItChoseAndWhy(t *testing.T) {
	model := func(loss component.RowLoss, n int) driver.Problem {
		return methodtest.Draw(1, loss, 1, n-1).Problem()
	}
	private := func(census driver.Census) driver.Problem {
		p := variables(3)
		p.Private = census
		return p
	}
	signal := func(firstWeight float64) driver.Problem {
		p, weights := variables(1000), slices.Repeat(vector{1}, 1000)
		weights[0] = firstWeight
		p.Private = driver.Count(parts(must(component.WeightedSquaredL2(weights, nil))))
		p.Public = []objective.Part{{Term: must(component.L1(1, nil)), Transform: transform.Matrix(&matrix.Dense{Rows: 1, Cols: 1000, Data: weights})}}
		return p
	}
	lowered := func(lowering driver.Lowering, n int) driver.Problem {
		p := variables(n)
		p.Private, p.Lowering = driver.Census{Terms: 1, NonSmooth: 1, Indicators: 1}, &lowering
		return p
	}
	lacksInteriorPoint := lowered(driver.Lowering{}, 3)
	lacksInteriorPoint.Workers = []driver.Worker{{Site: "old", Features: []driver.Feature{admm.Feature}}}
	for _, c := range []struct {
		problem         driver.Problem
		banned          string
		method, because string
	}{
		{model(component.Logistic(), 10), "", auto.Newton, "terms are smooth"},
		{model(component.Hinge(), 10), "", auto.Newton, "can be smoothed"},
		{variables(3), "", auto.Newton, "all terms are public"},
		{model(component.Logistic(), 9000), "", auto.WorkingSet, "9000 variables are too many"},
		{signal(1), "", auto.WorkingSet, "under coupled terms"},
		{signal(0), "", auto.ADMM, "under coupled terms"},
		{private(driver.Census{Terms: 1, NonSmooth: 1}), "", auto.ADMM, "neither smooth nor a loss"},
		{private(driver.Census{Terms: 1, NonSmooth: 1, Indicators: 1}), "", auto.ADMM, "keeps a set to itself"},
		{private(driver.Census{Terms: 1, Operators: 1}), "", auto.ADMM, "an operator"},
		{model(component.Logistic(), 10), auto.Newton, auto.InteriorPoint, "linear pieces"},
		{lowered(driver.Lowering{Coupled: 1, Inequalities: 1}, 3), "", auto.InteriorPoint, "linear pieces"},
		{lowered(driver.Lowering{Coupled: 1, Inequalities: 1}, 4000), "", auto.InteriorPoint, "linear pieces"},
		{lowered(driver.Lowering{Coupled: 1, Inequalities: 1}, 6000), "", auto.ADMM, "too many"},
		{lowered(driver.Lowering{Coupled: 1, Inequalities: 1}, 3), auto.InteriorPoint, auto.ADMM, "keeps a set"},
		{lowered(driver.Lowering{Unfit: 1}, 3), "", auto.ADMM, "keeps a set"},
		{lacksInteriorPoint, "", auto.ADMM, "keeps a set"},
	} {
		name, reason, err := auto.Choose(&c.problem, func(method string) bool { return method != c.banned })
		if err != nil || name != c.method || !strings.Contains(reason, c.because) {
			t.Errorf("got %s (%s), %v; want %s (%s)", name, reason, err, c.method, c.because)
		}
	}
	p := variables(3)
	if _, _, err := auto.Choose(&p, func(string) bool { return false }); err == nil || !strings.Contains(fix(err), "ipgm") {
		t.Errorf("with no method allowed: %v", err)
	}
}

func fix(err error) string {
	var bad *usererr.Error
	if !errors.As(err, &bad) {
		return ""
	}
	return bad.Fix
}

func TestARefusalNamesAMethodThatCan(t *testing.T) {
	wide := holding(must(component.SquaredL2(1, nil)))
	fits := methodtest.Draw(1, component.LeastSquares(), 5, 2)
	bestFits := fits.Problem(parts(must(component.L1(1, nil)))...)
	bestFits.Model.IsConstraint = true
	for _, c := range []struct {
		asked, other string
		problem      driver.Problem
		sites        []drivertest.Site
	}{
		{auto.Newton, auto.ADMM, variables(2), holding(must(component.L1(1, nil)))},
		{auto.Newton, auto.WorkingSet, variables(6000), wide},
		{auto.WorkingSet, auto.ADMM, variables(2), holding(methodtest.In(component.Ball(nil, 1)))},
		{auto.WorkingSet, auto.Newton, bestFits, fits.Sites()},
	} {
		p, direct := drivertest.Setup(t, c.problem, c.sites, auto.Families)
		_, err := auto.New(t.Context(), c.asked, p, direct)
		if !strings.Contains(fix(err), "use method "+c.other) {
			t.Errorf("%s: got %v", c.asked, err)
		}
		must(auto.New(t.Context(), c.other, p, direct))
	}
}

func TestTheConstraintIsItsMinimisers(t *testing.T) {
	// The rows ask for x₁ + x₂ to be both 1 and 3, so the minimisers have a sum of 2 and a value of 1.
	twice := &matrix.Dense{Rows: 2, Cols: 3, Data: vector{1, 1, 0, 1, 1, 0}}
	below := func(upper float64) component.Term {
		return must(component.SquaredDistance(1, must(component.Box(nil, slices.Repeat(vector{upper}, 3)))))
	}
	p, sites := variables(3), holding(must(component.SquaredL2(1, vector{4, 0, 7})))
	p.Constraint = parts(must(component.Loss(1, component.LeastSquares(), twice, vector{1, 3})))
	got := solve(t, p, sites, driver.Solved)
	methodtest.Near(t, append(got.X, got.ConstraintValue), vector{3, -1, 7, 1}, 1e-10)

	p.Constraint = parts(p.Constraint[0].Term, below(1.5))
	methodtest.Near(t, solve(t, p, sites, driver.Solved).X, vector{1.5, 0.5, 1.5}, 1e-10)
	p.Constraint = parts(p.Constraint[0].Term, below(0.9999))
	solve(t, p, sites, driver.Infeasible)
	p.Constraint = parts(must(component.Linear(1, vector{1, 0, 0})))
	solve(t, p, sites, driver.Infeasible)
}

func TestAnotherMethodsPointIsMeasured(t *testing.T) {
	s := methodtest.Draw(1, component.Logistic(), 80, 4)
	problem := s.Problem(s.OnFeatures(must(component.L1(0.05, nil))))
	best := solve(t, problem, s.Sites(30), driver.Solved).X
	p, direct := drivertest.Setup(t, problem, s.Sites(30), auto.Families)
	for _, miss := range (vector{1e-2, 1e-4, 1e-6}) {
		x := slices.Clone(best)
		for j := range x {
			x[j] += miss
		}
		residual, _, err := auto.Residual(t.Context(), p, direct, x)
		if err != nil || !(math.Abs(math.Log10(residual/miss)) < 1.5) {
			t.Errorf("a miss of %g has a residual of %g, %v", miss, residual, err)
		}
	}
}

func TestTheInverseHessianAtAnotherMethodsPoint(t *testing.T) {
	// The variance of the log odds of 1 in 4 is 1/1 + 1/3.
	s := methodtest.Of(component.Logistic(), vector{1}, vector{0}, vector{0}, vector{0})
	p, direct := drivertest.Setup(t, s.Problem(), s.Sites(2), auto.Families)
	methodtest.Near(t, must(auto.InverseHessian(t.Context(), p, direct, vector{-math.Log(3)})).Diagonal(1), vector{4 * 4.0 / 3}, 1e-12)
}

func TestSetsAloneGiveACommonPoint(t *testing.T) {
	for seed := range uint64(10) {
		rows := methodtest.Draw(seed, component.LeastSquares(), 4, 7).Rows
		target := make(vector, rows.Rows)
		matrix.MulVec(target, rows, vector{1, 0, 0, 2, 0, 0.5, 0, 0})
		p := variables(8)
		p.Public = parts(methodtest.In(component.Box(make(vector, 8), nil)))
		p.Constraint = parts(must(component.Loss(1, component.LeastSquares(), rows, target)))
		got, reached := solve(t, p, nil, driver.Solved), make(vector, rows.Rows)
		matrix.MulVec(reached, rows, got.X)
		if methodtest.Near(t, reached, target, 1e-8); slices.Min(got.X) < 0 || got.Cycles > 10 {
			t.Errorf("seed %d: %v after %d cycles", seed, got.X, got.Cycles)
		}
	}
}
