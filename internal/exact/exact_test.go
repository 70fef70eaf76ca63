package exact_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/exact"
	"github.com/ringsolve/ringsolve/internal/exact/exacttest"
	"github.com/ringsolve/ringsolve/internal/fault"
	"github.com/ringsolve/ringsolve/internal/matrix"
	"github.com/ringsolve/ringsolve/internal/objective"
	"github.com/ringsolve/ringsolve/internal/result"
	"github.com/ringsolve/ringsolve/internal/solver"
	"github.com/ringsolve/ringsolve/internal/solver/solvertest"
	"github.com/ringsolve/ringsolve/internal/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

type vector = []float64

func must[T any](value T, err error) T { return exacttest.Must(value, err) }

func anyMethod(string) bool { return true }

func parts(terms ...component.Term) []objective.Part {
	placed := make([]objective.Part, len(terms))
	for i, term := range terms {
		placed[i].Term = term
	}
	return placed
}

func holding(terms ...component.Term) []solvertest.Site {
	return []solvertest.Site{{Terms: parts(terms...)}}
}

func variables(n int) solver.Problem { return solver.Problem{Variables: objective.Variables{Count: n}} }

func solve(t *testing.T, p solver.Problem, sites []solvertest.Site, want result.Status) solver.Outcome {
	t.Helper()
	problem, direct := solvertest.Setup(t, p, sites, exact.Families)
	name, _, err := exact.Choose(problem, anyMethod)
	outcome := must(solver.Drive(t.Context(), problem, must(exact.NewAuto(t.Context(), must(name, err), problem, direct, anyMethod))))
	if outcome.Status != want {
		t.Fatalf("%s at %v, want %s: %s", outcome.Status, outcome.X, want, outcome.Cause)
	}
	return outcome
}

func TestAutoSaysWhatItChoseAndWhy(t *testing.T) {
	model := func(loss component.RowLoss, n int) solver.Problem {
		return exacttest.Draw(1, loss, 1, n-1).Problem()
	}
	private := func(census solver.Census) solver.Problem {
		p := variables(3)
		p.Private = census
		return p
	}
	signal := func(firstWeight float64) solver.Problem {
		p, weights := variables(1000), slices.Repeat(vector{1}, 1000)
		weights[0] = firstWeight
		p.Private = solver.Count(parts(must(component.WeightedSquaredL2(weights, nil))))
		p.Public = []objective.Part{{Term: must(component.L1(1, nil)), Transform: transform.Matrix(&matrix.Dense{Rows: 1, Cols: 1000, Data: weights})}}
		return p
	}
	for _, c := range []struct {
		problem         solver.Problem
		banned          string
		method, because string
	}{
		{model(component.Logistic(), 10), "", exact.Newton, "terms are smooth"},
		{model(component.Hinge(), 10), "", exact.Newton, "can be smoothed"},
		{variables(3), "", exact.Newton, "all terms are public"},
		{model(component.Logistic(), 9000), "", exact.WorkingSet, "9000 variables are too many"},
		{signal(1), "", exact.WorkingSet, "under coupled terms"},
		{signal(0), "", exact.ADMM, "under coupled terms"},
		{private(solver.Census{Terms: 1, Rough: 1}), "", exact.ADMM, "neither smooth nor a loss"},
		{private(solver.Census{Terms: 1, Rough: 1, Indicators: 1}), "", exact.ADMM, "keeps a set to itself"},
		{private(solver.Census{Terms: 1, Operators: 1}), "", exact.ADMM, "an operator"},
		{model(component.Logistic(), 10), exact.Newton, exact.ADMM, "policies"},
	} {
		name, reason, err := exact.Choose(&c.problem, func(method string) bool { return method != c.banned })
		if err != nil || name != c.method || !strings.Contains(reason, c.because) {
			t.Errorf("got %s (%s), %v; want %s (%s)", name, reason, err, c.method, c.because)
		}
	}
	p := variables(3)
	if _, _, err := exact.Choose(&p, func(string) bool { return false }); err == nil || !strings.Contains(fix(err), "ipgm") {
		t.Errorf("with no method allowed: %v", err)
	}
}

func fix(err error) string {
	var bad *fault.Error
	if !errors.As(err, &bad) {
		return ""
	}
	return bad.Fix
}

func TestARefusalNamesAMethodThatCan(t *testing.T) {
	wide := holding(must(component.SquaredL2(1, nil)))
	fits := exacttest.Draw(1, component.LeastSquares(), 5, 2)
	bestFits := fits.Problem(parts(must(component.L1(1, nil)))...)
	bestFits.Model.IsConstraint = true
	for _, c := range []struct {
		asked, other string
		problem      solver.Problem
		sites        []solvertest.Site
	}{
		{exact.Newton, exact.ADMM, variables(2), holding(must(component.L1(1, nil)))},
		{exact.Newton, exact.WorkingSet, variables(6000), wide},
		{exact.WorkingSet, exact.ADMM, variables(2), holding(exacttest.In(component.Ball(nil, 1)))},
		{exact.WorkingSet, exact.Newton, bestFits, fits.Sites()},
	} {
		p, direct := solvertest.Setup(t, c.problem, c.sites, exact.Families)
		_, err := exact.New(t.Context(), c.asked, p, direct)
		if !strings.Contains(fix(err), "use method "+c.other) {
			t.Errorf("%s: got %v", c.asked, err)
		}
		must(exact.New(t.Context(), c.other, p, direct))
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
	got := solve(t, p, sites, result.Solved)
	exacttest.Near(t, append(got.X, got.ConstraintValue), vector{3, -1, 7, 1}, 1e-10)

	p.Constraint = parts(p.Constraint[0].Term, below(1.5))
	exacttest.Near(t, solve(t, p, sites, result.Solved).X, vector{1.5, 0.5, 1.5}, 1e-10)
	p.Constraint = parts(p.Constraint[0].Term, below(0.9999))
	solve(t, p, sites, result.Infeasible)
	p.Constraint = parts(must(component.Linear(1, vector{1, 0, 0})))
	solve(t, p, sites, result.Infeasible)
}

func TestAnotherMethodsPointIsMeasured(t *testing.T) {
	s := exacttest.Draw(1, component.Logistic(), 80, 4)
	problem := s.Problem(s.OnFeatures(must(component.L1(0.05, nil))))
	best := solve(t, problem, s.Sites(30), result.Solved).X
	p, direct := solvertest.Setup(t, problem, s.Sites(30), exact.Families)
	for _, miss := range (vector{1e-2, 1e-4, 1e-6}) {
		x := slices.Clone(best)
		for j := range x {
			x[j] += miss
		}
		residual, _, err := exact.Residual(t.Context(), p, direct, x)
		if err != nil || !(math.Abs(math.Log10(residual/miss)) < 1.5) {
			t.Errorf("a miss of %g has a residual of %g, %v", miss, residual, err)
		}
	}
}

func TestStandardErrorsAtAnotherMethodsPoint(t *testing.T) {
	// The variance of the log odds of 1 in 4 is 1/1 + 1/3.
	s := exacttest.Of(component.Logistic(), vector{1}, vector{0}, vector{0}, vector{0})
	p, direct := solvertest.Setup(t, s.Problem(), s.Sites(2), exact.Families)
	exacttest.Near(t, must(exact.StandardErrors(t.Context(), p, direct, vector{-math.Log(3)})), vector{math.Sqrt(4.0 / 3)}, 1e-12)
}

func TestSetsAloneGiveACommonPoint(t *testing.T) {
	for seed := range uint64(10) {
		rows := exacttest.Draw(seed, component.LeastSquares(), 4, 7).Rows
		target := make(vector, rows.Rows)
		matrix.MulVec(target, rows, vector{1, 0, 0, 2, 0, 0.5, 0, 0})
		p := variables(8)
		p.Public = parts(exacttest.In(component.Box(make(vector, 8), nil)))
		p.Constraint = parts(must(component.Loss(1, component.LeastSquares(), rows, target)))
		got, reached := solve(t, p, nil, result.Solved), make(vector, rows.Rows)
		matrix.MulVec(reached, rows, got.X)
		if exacttest.Near(t, reached, target, 1e-8); slices.Min(got.X) < 0 || got.Cycles > 2 {
			t.Errorf("seed %d: %v after %d cycles", seed, got.X, got.Cycles)
		}
	}
}
