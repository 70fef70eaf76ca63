package argmin_test

import (
	"errors"
	"math"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/argmin"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

type vector = []float64

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// sums has m rows that each add the two variables.
func sums(m int) *matrix.Dense {
	a := &matrix.Dense{Rows: m, Cols: 2}
	for range m {
		a.Data = append(a.Data, 1, 1)
	}
	return a
}

func loss(each component.RowLoss, target ...float64) objective.Part {
	return objective.Part{Kind: each.Name(), Term: must(component.Loss(1, each, sums(len(target)), target))}
}

func ofSums(kind string, m int, term component.Term) objective.Part {
	return objective.Part{Kind: kind, Term: term, Transform: transform.Matrix(sums(m))}
}

func set(s component.Set) objective.Part { return objective.Part{Term: must(component.Indicator(s))} }

// Each g depends on x₁ + x₂ alone, so its minimisers are an interval of that sum, found by hand.
func TestMinimisers(t *testing.T) {
	cases := map[string]struct {
		g         objective.Part
		low, high float64
	}{
		"inconsistent least squares": {loss(component.LeastSquares(), 1, 2, 6), 3, 3},
		"logistic":                   {loss(component.Logistic(), 1, 1, 1, 0), math.Log(3), math.Log(3)},
		"poisson":                    {loss(component.Poisson(), 1, 3), math.Log(2), math.Log(2)},
		"a single median":            {loss(component.Absolute(), 1, 2, 9), 2, 2},
		"an interval of medians":     {loss(component.Absolute(), 1, 2, 5, 9), 2, 5},
		"hinge":                      {loss(component.Hinge(), 0, 1), -1, 1},
		"huber":                      {loss(must(component.Huber(1)), 0, 10), 1, 9},
		"an operator":                {objective.Part{Term: must(component.OperatorConstraint(1, sums(2), vector{-4, -4}))}, 4, 4},
		"l2 out of reach":            {ofSums("l2", 2, must(component.L2(1, vector{1, 5}))), 3, 3},
		"l1 out of reach":            {ofSums("l1", 2, must(component.L1(1, vector{1, 5}))), 1, 5},
		"linf out of reach":          {ofSums("linf", 3, must(component.LInf(1, vector{1, 2, 7}))), 4, 4},
		"a box within reach": {
			ofSums("box", 2, must(component.SquaredDistance(1, must(component.Box(vector{0, 1}, vector{2, 3}))))), 1, 2,
		},
		"a box out of reach": {
			ofSums("box", 2, must(component.SquaredDistance(1, must(component.Box(vector{0, 4}, vector{2, 5}))))), 3, 3,
		},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			sets, err := argmin.Of([]objective.Part{c.g}, 2)
			if err != nil {
				t.Fatal(err)
			}
			for sum, inside := range map[float64]bool{c.low: true, c.high: true, c.low - 1e-3: false, c.high + 1e-3: false} {
				if distance := objective.RelativeDistance(sets, vector{sum - 7, 7}); (distance < 1e-8) != inside {
					t.Errorf("a sum of %g lies %g from the set", sum, distance)
				}
			}
		})
	}
}

func TestNoMinimiser(t *testing.T) {
	for name, g := range map[string]objective.Part{
		"linear":    {Term: must(component.Linear(1, vector{1, 0}))},
		"separable": loss(component.Logistic(), 1, 1),
		"operator":  {Term: must(component.OperatorConstraint(1, sums(2), vector{1, 2}))},
	} {
		_, err := argmin.Of([]objective.Part{g}, 2)
		if empty := new(argmin.EmptyError); !errors.As(err, &empty) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestMeet(t *testing.T) {
	ball := set(must(component.Ball(nil, 1)))
	above := func(v float64) objective.Part { return set(must(component.Box(vector{v, v}, nil))) }
	plane := func(slope, offset float64) objective.Part {
		return set(must(component.Hyperplane(vector{1, slope}, offset)))
	}
	for name, c := range map[string]struct {
		sets []objective.Part
		meet bool
	}{
		"a corner just inside":   {[]objective.Part{ball, above(math.Sqrt2/2 - 1e-6)}, true},
		"a corner just outside":  {[]objective.Part{ball, above(math.Sqrt2/2 + 1e-6)}, false},
		"balls that touch":       {[]objective.Part{ball, set(must(component.Ball(vector{1.2, 1.6}, 1)))}, true},
		"boxes":                  {[]objective.Part{above(1e-4), set(must(component.Box(nil, vector{0, 0})))}, false},
		"parallel planes":        {[]objective.Part{plane(1, 0), plane(1, 1e-3)}, false},
		"planes that meet afar":  {[]objective.Part{plane(1, 0), plane(1+1e-5, 1)}, true},
		"a simplex and a corner": {[]objective.Part{set(must(component.Simplex(1))), above(0.51)}, false},
	} {
		if err := argmin.Meet(c.sets, 2); (err == nil) != c.meet {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestASetMustHoldThroughItsTransformWhereADistanceTakesTheNearestMiss(t *testing.T) {
	contradiction := must(component.Box(vector{1, math.Inf(-1)}, vector{math.Inf(1), 0}))
	for _, mustHold := range []bool{true, false} {
		g := ofSums("box", 2, must(component.SquaredDistance(1, contradiction)))
		g.MustHold = mustHold
		if err := argmin.Meet(must(argmin.Of([]objective.Part{g}, 2)), 2); (err != nil) != mustHold {
			t.Errorf("where the set must hold (%t): %v", mustHold, err)
		}
	}
}
