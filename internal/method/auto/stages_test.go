package auto_test

import (
	"math"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func amongBestFits(s methodtest.Sample, term component.Term) driver.Problem {
	p := s.Problem(s.OnFeatures(term))
	p.Model.IsConstraint = true
	return p
}

// twoGroups has a column that marks the second group, and another that is twice that one.
func twoGroups(loss component.RowLoss, first, second vector) methodtest.Sample {
	var rows []vector
	for _, target := range first {
		rows = append(rows, vector{0, 0, target})
	}
	for _, target := range second {
		rows = append(rows, vector{1, 2, target})
	}
	return methodtest.Of(loss, rows...)
}

// The best fits fix the intercept and x₁ + 2x₂, or leave the latter an interval.
func TestTheChoiceAmongBestFits(t *testing.T) {
	for name, c := range map[string]struct {
		methodtest.Sample
		intercept, rise float64
	}{
		"least squares":          {twoGroups(component.LeastSquares(), vector{0, 2}, vector{5, 7}), 1, 5},
		"logistic":               {twoGroups(component.Logistic(), vector{0, 1}, vector{0, 1, 1}), 0, math.Log(2)},
		"poisson":                {twoGroups(component.Poisson(), vector{0, 2}, vector{2, 4}), 0, math.Log(3)},
		"a perfect fit":          {twoGroups(component.Absolute(), vector{1}, vector{6}), 1, 5},
		"an interval of medians": {twoGroups(component.Absolute(), vector{0, 1, 2}, vector{4, 9}), 1, 3},
		"huber":                  {twoGroups(must(component.Huber(1)), vector{0.5, 1.5}, vector{4, 19}), 1, 4},
		"the hard margin":        {twoGroups(component.Hinge(), vector{0, 0}, vector{1}), -1, 2},
	} {
		t.Run(name, func(t *testing.T) {
			least := solve(t, amongBestFits(c.Sample, must(component.SquaredL2(1, nil))), c.Sites(1), driver.Solved)
			methodtest.Near(t, least.X, vector{c.rise / 5, 2 * c.rise / 5, c.intercept}, 1e-6)
			sparsest := solve(t, amongBestFits(c.Sample, must(component.L1(1, nil))), c.Sites(1), driver.Solved)
			methodtest.Near(t, sparsest.X, vector{0, c.rise / 2, c.intercept}, 1e-6)
		})
	}
}

// All losses have the same best fits where the rows can be met exactly.
func TestKinkedLossesInterpolateLikeLeastSquares(t *testing.T) {
	for seed := range uint64(4) {
		s := methodtest.Draw(seed, component.LeastSquares(), 8, 14).Edited(func(_ int, row vector, _ *float64) { row[0] /= 1e3 })
		want := solve(t, amongBestFits(s, must(component.L2(1, nil))), s.Sites(3), driver.Solved)
		s.Loss = component.Absolute()
		methodtest.Near(t, solve(t, amongBestFits(s, must(component.L2(1, nil))), s.Sites(3), driver.Solved).X, want.X, 1e-5)
	}
}

func TestAPrivateTermChoosesAmongBestFits(t *testing.T) {
	s := twoGroups(component.LeastSquares(), vector{0, 2}, vector{5, 7})
	p, sites := s.Problem(), s.Sites(2)
	p.Model.IsConstraint = true
	sites[1].Terms = append(sites[1].Terms, s.OnFeatures(must(component.L1(1, nil))))
	methodtest.Near(t, solve(t, p, sites, driver.Solved).X, vector{0, 2.5, 1}, 1e-6)
}

func TestNoBestFitToChoose(t *testing.T) {
	for _, loss := range []component.RowLoss{component.LeastSquares(), component.Absolute(), must(component.Huber(1))} {
		s := twoGroups(loss, vector{1}, vector{6})
		solve(t, amongBestFits(s, methodtest.In(component.Ball(nil, 1))), s.Sites(1), driver.Infeasible)
		solve(t, amongBestFits(s, must(component.Linear(1, vector{1, 0}))), s.Sites(1), driver.Unbounded)
	}
	s := twoGroups(component.Logistic(), vector{0}, vector{1})
	if got := solve(t, amongBestFits(s, must(component.L1(1, nil))), s.Sites(1), driver.Unbounded); !strings.Contains(got.Cause, "no best fit") {
		t.Error(got.Cause)
	}
}

// The best fits leave room for the term to reach its own minimum, where no force is left to measure by.
func TestATermThatVanishesAmongBestFits(t *testing.T) {
	for _, term := range []component.Term{must(component.L1(0.1, nil)), must(component.SquaredL2(0.1, nil))} {
		for seed := range uint64(5) {
			s := methodtest.Draw(seed, component.LeastSquares(), 6, 12)
			p := s.Problem(objective.Part{Term: term, Over: []int{0, 3}})
			p.Model.IsConstraint = true
			problem, direct := drivertest.Setup(t, p, s.Sites(2), auto.Families)
			got := must(driver.Drive(t.Context(), problem, must(auto.New(t.Context(), auto.Newton, problem, direct))))
			if got.Status != driver.Solved || math.Hypot(got.X[0], got.X[3]) > 1e-8 {
				t.Errorf("seed %d: %s at %v: %s", seed, got.Status, got.X, got.Cause)
			}
		}
	}
}
