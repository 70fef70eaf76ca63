package lossprox

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/krylov"
	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// maxFitFactored is the most variables for which a fit's Hessian costs less than the products of conjugate gradients.
const maxFitFactored = 200

// OfFit replaces x by the y that minimises step·fit(y) + ½‖y − x‖², for any smooth fit, by Newton's method.
func OfFit(fit datafit.Fit, x []float64, step float64) {
	n := len(x)
	point, trial := slices.Clone(x), make([]float64, n)
	if step*fit.Expand(trial, datafit.Expansion{})+simd.Dot(x, x)/2 < step*fit.Expand(x, datafit.Expansion{}) {
		clear(point)
	}
	gradient, direction := make([]float64, n), make([]float64, n)
	differentiate := func(y []float64) {
		clear(gradient)
		fit.Expand(y, datafit.Expansion{Gradient: gradient})
		for j, g := range gradient {
			gradient[j] = step*g + (y[j] - x[j])
		}
	}
	differentiate(point)
	progress := newProgress()
	for range maxNewtonSteps {
		solveAt(fit, point, step, floats.ScaleTo(direction, -1, gradient))
		length := 1.0
		// Near rounding, slopes say nothing more than the full step does.
		if norm(direction) > nearRounding*norm(point) {
			length = fitSearch.Search(simd.Dot(gradient, direction), func(length float64) (slope, curvature float64) {
				differentiate(floats.AddScaledTo(trial, point, length, direction))
				return simd.Dot(gradient, direction), 0
			})
		} else {
			differentiate(floats.AddTo(trial, point, direction))
		}
		if progress.step(length, direction, point, x) {
			break
		}
	}
	copy(x, point)
}

// fitSearch is loose, since each trial is a pass over the rows.
var fitSearch = linesearch.Exact{Flat: 0.25}

// solveAt replaces v by (I + step·∇²fit(y))⁻¹v.
func solveAt(fit datafit.Fit, y []float64, step float64, v []float64) {
	n := len(y)
	if n <= maxFitFactored {
		hessian := make([]float64, n*n)
		fit.Expand(y, datafit.Expansion{Hessian: hessian})
		floats.Scale(step, hessian)
		for j := range n {
			hessian[j*n+j]++
		}
		simd.Cholesky(hessian, n)
		simd.CholeskySolve(v, hessian)
		return
	}
	diagonal := make([]float64, n)
	fit.Expand(y, datafit.Expansion{Diagonal: diagonal})
	floats.Scale(step, diagonal)
	floats.AddConst(1, diagonal)
	new(krylov.CG).Solve(v, v, krylov.System{
		Multiply: func(dst, v []float64) {
			clear(dst)
			fit.AddHessianProduct(dst, y, v)
			floats.AddScaledTo(dst, v, step, dst)
		},
		Precondition: func(dst, r []float64) { floats.DivTo(dst, r, diagonal) },
		Reduction:    cgReduction, MaxSteps: cgSteps(n),
	})
}
