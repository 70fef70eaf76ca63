package component_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/pkg/component"
)

func errorOf[T any](_ T, err error) error { return err }

func TestBadArgumentsAreRefused(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	square := func(entries ...float64) mat.Matrix { return mat.NewDense(2, 2, entries) }
	game := must(component.Operator(1, square(0, 1, -1, 0), nil))
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(component.L1(-1, nil)), "not negative"},
		{errorOf(component.L2(nan, nil)), "finite"},
		{errorOf(component.LInf(1, []float64{0, inf})), "entry 2 of the center"},
		{errorOf(component.WeightedL1([]float64{1, -1}, nil)), "weight 2"},
		{errorOf(component.WeightedSquaredL2([]float64{1, 1}, []float64{1})), "has 1 entries, but needs 2"},
		{errorOf(component.GroupL2(1, [][]int{{0, 1}, {1}})), "disjoint"},
		{errorOf(component.GroupL2(1, [][]int{{-1}})), "negative"},
		{errorOf(component.Linear(1, []float64{nan})), "finite"},
		{errorOf(component.Quadratic(1, square(1, 2, 2, 1), nil)), "semidefinite"},
		{errorOf(component.Quadratic(1, square(1e12, 0, 0, -1e-12), nil)), "semidefinite"},
		{errorOf(component.Quadratic(1, square(0, 1e-9, 1e-9, 1), nil)), "semidefinite"},
		{errorOf(component.Quadratic(1, mat.NewDense(1, 2, nil), nil)), "square"},
		{errorOf(component.Quadratic(1, square(1, 0, 0, nan), nil)), "row 2"},
		{errorOf(component.Quadratic(1, nil, nil)), "missing"},
		{errorOf(component.Operator(1, square(0, 1, 1, 0), nil)), "monotone"},
		{errorOf(component.OperatorConstraint(1, square(1, 0, 0, 1), []float64{1})), "needs 2"},
		{errorOf(component.KnownValues(1, []float64{1}, []float64{1, 0})), "needs 2"},
		{errorOf(component.Distance(1, nil)), "missing"},
		{errorOf(component.Envelope(0, game)), "positive"},
		{errorOf(component.Envelope(1, game)), "no envelope"},
		{errorOf(component.Box([]float64{0, 2}, []float64{1, 1})), "entry 2"},
		{errorOf(component.Box([]float64{inf}, nil)), "empty"},
		{errorOf(component.Box(nil, []float64{nan})), "not a number"},
		{errorOf(component.Box([]float64{0}, []float64{1, 1})), "1 lower bounds"},
		{errorOf(component.Ball(nil, -1)), "radius"},
		{errorOf(component.L1Ball(nil, inf)), "radius"},
		{errorOf(component.Halfspace([]float64{0, 0}, 1)), "zero"},
		{errorOf(component.Hyperplane([]float64{1}, nan)), "offset"},
		{errorOf(component.Affine(square(1, 1, 2, 2), []float64{1, 2.000001})), "no solution"},
		{errorOf(component.Simplex(-1)), "total"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want an error with %q", c.err, c.want)
		}
	}
}
