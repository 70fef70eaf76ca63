package lossprox

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// smooth starts from x or from 0, whichever is lower: a Poisson loss can be astronomic at x.
func (s *Solver) smooth(x []float64) {
	clear(s.margin)
	atZero := s.step*s.rows.Evaluate(0, nil, nil, s.margin) + simd.Dot(x, x)/2
	matrix.MulVec(s.margin, s.rows.Matrix, x)
	if atZero < s.step*s.rows.Evaluate(0, nil, nil, s.margin) {
		clear(s.point)
	}
	s.newton(x)
}

// newton moves the point to the minimum of ½‖y − x‖² plus the row functions that differentiate describes.
func (s *Solver) newton(x []float64) {
	progress := newProgress()
	for range maxNewtonSteps {
		matrix.MulVec(s.margin, s.rows.Matrix, s.point)
		s.differentiate(s.margin)
		s.system.set(1, s.curve)
		s.findDirection(x)
		length := s.search(x)
		if progress.step(length, s.direction, s.point, x) {
			return
		}
	}
}

const (
	maxNewtonSteps = 500
	// A step below converged, relative to the point, is the last. One below nearRounding is if it did not shrink.
	converged, nearRounding = 1e-14, 1e-10
)

// progress remembers the length of Newton's last step.
type progress struct{ previous float64 }

func newProgress() progress { return progress{math.Inf(1)} }

// step moves the point, and reports whether that step is the last of the prox at x.
func (p *progress) step(length float64, direction, point, x []float64) (last bool) {
	if length == 0 {
		return true // the direction may have overflowed
	}
	simd.Axpy(point, length, direction)
	moved, size := max(1, length)*norm(direction), norm(point)
	stalled := moved <= nearRounding*(size+norm(x)) && moved >= p.previous
	p.previous = moved
	return !(moved > converged*size) || stalled
}

// differentiate fills slope and curve with the derivatives of step·loss at the given margins.
func (s *Solver) differentiate(margin []float64) {
	if s.shape == datafit.PiecewiseLinear {
		s.differentiateRounded(margin)
		return
	}
	s.rows.Evaluate(0, s.slope, s.curve, margin)
	floats.Scale(s.step, s.slope)
	floats.Scale(s.step, s.curve)
}

// findDirection turns the rows' slopes into the gradient and Newton's direction.
func (s *Solver) findDirection(x []float64) {
	floats.SubTo(s.gradient, s.point, x)
	matrix.AddMulTrans(s.gradient, s.rows.Matrix, s.slope)
	floats.ScaleTo(s.direction, -1, s.gradient)
	s.system.solve(s.direction)
}

// lineSearch ends once the slope has lost three digits. Trials are cheap beside a Newton system.
var lineSearch = linesearch.Exact{Flat: 1e-3}

// search returns a length near the minimum along the direction, or 0 if rounding leaves no descent.
func (s *Solver) search(x []float64) float64 {
	initial := simd.Dot(s.gradient, s.direction)
	matrix.MulVec(s.change, s.rows.Matrix, s.direction)
	floats.SubTo(s.gradient, s.point, x)
	linear, square := simd.Dot(s.gradient, s.direction), simd.Dot(s.direction, s.direction)
	return lineSearch.Search(initial, func(length float64) (slope, curvature float64) {
		s.differentiate(floats.AddScaledTo(s.trial, s.margin, length, s.change))
		curvature = square
		for i, change := range s.change {
			curvature += s.curve[i] * change * change
		}
		return linear + length*square + simd.Dot(s.slope, s.change), curvature
	})
}
