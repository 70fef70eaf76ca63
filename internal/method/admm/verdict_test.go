package admm_test

import (
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// separated returns problems whose sets are gap apart, or overlap by as much if it is negative.
func separated(gap float64) map[string][]objective.Part {
	return map[string][]objective.Part{
		"boxes": {
			near(0, 0), within(component.Box(vector{-inf, -inf}, vector{1, 1})), within(component.Box(vector{1 + gap, 0}, vector{inf, inf})),
		},
		"balls": {near(3, 3), within(component.Ball(vector{0, 0}, 1)), within(component.Ball(vector{2 + gap, 0}, 1))},
		"three halfspaces": {
			part(component.L1(1, vector{5, 5})), within(component.Halfspace(vector{-1, 0}, -1)),
			within(component.Halfspace(vector{0, -1}, -1)), within(component.Halfspace(vector{1, 1}, 2-gap)),
		},
		"sets alone": {within(component.Simplex(1)), within(component.Halfspace(vector{1, 2}, 1-gap))},
	}
}

func TestInfeasibleOnlyIfTheSetsAreApart(t *testing.T) {
	for gap, want := range map[float64]driver.Status{
		10: driver.Infeasible, 1e-2: driver.Infeasible, 1e-5: driver.Infeasible, -1e-5: driver.Solved, -1e-2: driver.Solved,
	} {
		for name, parts := range separated(gap) {
			t.Run(fmt.Sprint(name, gap), func(t *testing.T) { solve(t, variables(2), apart(parts...)).ended(t, want) })
		}
	}
}

func TestSetsApartAreNotUnbounded(t *testing.T) {
	for _, gap := range []float64{1, 1e-4, 1e-7} {
		solve(t, variables(2), apart(
			part(component.Linear(1, vector{1, 2})),
			within(component.Halfspace(vector{1, 1}, 1)), within(component.Halfspace(vector{-1, -1}, -1-gap)),
		)).ended(t, driver.Infeasible)
	}
}

func TestFarSetsAreNotInfeasible(t *testing.T) {
	solve(t, variables(2), apart(
		near(0, 0), within(component.Hyperplane(vector{0, 1}, 1)), within(component.Hyperplane(vector{-1e-4, 1}, 0)),
	)).solvedAt(t, 1e4, 1)
}

func TestUnbounded(t *testing.T) {
	positive := func() objective.Part { return within(component.Box(vector{0, 0}, vector{inf, inf})) }
	for name, parts := range map[string][]objective.Part{
		"along an edge": {part(component.Linear(1, vector{-1, 1})), positive()},
		"along a line":  {part(component.Linear(1, vector{1, 1})), within(component.Hyperplane(vector{1, 2}, 3))},
		"a weak norm":   {part(component.Linear(1, vector{3, 4})), part(component.L2(4.99, vector{1, 1}))},
		"a flat valley": {part(component.Quadratic(1, mat.NewDense(2, 2, vector{1, -1, -1, 1}), vector{-1, 0})), positive()},
		"a valley flat to rounding": {
			part(component.Quadratic(1, mat.NewDense(2, 2, vector{0.01, 0.07, 0.07, 0.49}), vector{1, 1})), part(component.L2(1e-6, vector{0, 0})),
		},
		"an operator": {part(component.Operator(1, mat.NewDense(2, 2, vector{0, 0, 0, 1}), vector{-1, 1})), positive()},
	} {
		t.Run(name, func(t *testing.T) { solve(t, variables(2), apart(parts...)).ended(t, driver.Unbounded) })
	}
}

func TestFarAnswersAreNotUnbounded(t *testing.T) {
	falling := func() objective.Part { return part(component.Linear(1, vector{-1, 1})) }
	solve(t, variables(2), apart(falling(), within(component.Box(vector{0, 0}, vector{1e9, 1})))).solvedAt(t, 1e9, 0)
	solve(t, variables(2), apart(falling(), part(component.SquaredL2(1e-9, vector{1, 1})))).solvedAt(t, 1+1e9, 1-1e9)
	valley := part(component.Quadratic(1, mat.NewDense(2, 2, vector{1, -1, -1, 1 + 0x1p-20}), vector{-1, 0}))
	r := solve(t, variables(2), apart(valley))
	r.ended(t, driver.Solved)
	methodtest.Near(t, r.X, vector{1 + 0x1p20, 0x1p20}, 1e-6)
}

func TestSeparableClassesNeedAPenalty(t *testing.T) {
	s := methodtest.Of(component.Logistic(), vector{-2, 0}, vector{-1, 0}, vector{1, 1}, vector{2, 1})
	r := solve(t, s.Problem(), s.Sites(2))
	if r.ended(t, driver.Unbounded); !strings.Contains(r.Cause, "separable") || !strings.Contains(r.Cause, "squared_l2") {
		t.Errorf("the cause is %q", r.Cause)
	}
	solve(t, s.Problem(s.OnFeatures(must(component.SquaredL2(1e-6, vector{0})))), s.Sites(2)).ended(t, driver.Solved)
}
