package lagrangian_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const penalty, nudge = 3, 1e-6

func TestAnEntrysSlopeAndCurvatureAreTheEnvelopes(t *testing.T) {
	c := capability.Coordinate{Abs: 1, Kink: 0.5, Square: 2, Linear: -0.3, Lower: -1, Upper: 2}
	for _, u := range []float64{-9, -0.7, 0.8, 2.5, 9} {
		point, slope := lagrangian.Entry(&c, u, penalty)
		_, next := lagrangian.Entry(&c, u+nudge, penalty)
		termtest.Near(t, "slope and curvature", []float64{slope, lagrangian.Curvature(&c, point, penalty)},
			[]float64{penalty * (u - point), (next - slope) / nudge}, 1e-7)
	}
}

func TestTheHessianIsTheGradientsDerivative(t *testing.T) {
	f, a := termtest.Must(component.L2(1, nil)), &matrix.Dense{Rows: 3, Cols: 2, Data: []float64{1, 2, 0, -1, 3, 1}}
	u, point := make([]float64, 3), make([]float64, 3)
	gradient := func(x ...float64) []float64 {
		g := make([]float64, 2)
		a.MulRows(u, 0, x)
		lagrangian.Whole(f.(component.Proximable), point, u, u, penalty)
		a.AddRows(g, 0, u)
		return g
	}
	change, hessian := gradient(1+nudge, 1), make([]float64, 4)
	floats.Sub(change, gradient(1, 1))
	floats.Scale(1/nudge, change)
	a.MulRows(u, 0, []float64{1, 1})
	lagrangian.AddHessian(hessian, a, capability.Of(f).Jacobian()(u, 1.0/penalty), penalty)
	termtest.Near(t, "the first row", hessian[:2], change, 1e-5)
}
