package lossprox

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// smooth starts from x or from 0, whichever is lower: a Poisson loss can be astronomic at x.
func (s *Solver) smooth(x []float64) {
	clear(s.margin)
	atZero := s.step*s.rows.Loss.Evaluate(nil, nil, s.margin, s.rows.Target) + simd.Dot(x, x)/2
	matrix.MulVec(s.margin, s.rows.Matrix, x)
	if atZero < s.step*s.rows.Loss.Evaluate(nil, nil, s.margin, s.rows.Target) {
		clear(s.point)
	}
	s.newton(x)
}

// newton moves the point to the minimum of ½‖y − x‖² plus the row functions that differentiate describes.
func (s *Solver) newton(x []float64) {
	const maxSteps, converged, nearRounding = 500, 1e-14, 1e-10
	previous := math.Inf(1)
	for range maxSteps {
		matrix.MulVec(s.margin, s.rows.Matrix, s.point)
		s.differentiate(s.margin)
		s.system.set(1, s.curve)
		s.findDirection(x)
		length := s.search(x)
		simd.Axpy(s.point, length, s.direction)
		moved, size := max(1, length)*norm(s.direction), norm(s.point)
		stalled := moved <= nearRounding*(size+norm(x)) && moved >= previous
		if length == 0 || !(moved > converged*size) || stalled {
			return
		}
		previous = moved
	}
}

// differentiate fills slope and curve with the derivatives of step·loss at the given margins.
func (s *Solver) differentiate(margin []float64) {
	if s.kinked != nil {
		s.differentiateRounded(margin)
		return
	}
	s.rows.Loss.Evaluate(s.slope, s.curve, margin, s.rows.Target)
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

// search returns a length near the minimum along the direction, or 0 if rounding leaves no descent.
// It finds a root of the derivative, which stays accurate where differences of values would not.
func (s *Solver) search(x []float64) float64 {
	const maxTrials, flatEnough = 200, 1e-3
	initial := simd.Dot(s.gradient, s.direction)
	if !(initial < 0) {
		return 0
	}
	matrix.MulVec(s.change, s.rows.Matrix, s.direction)
	floats.SubTo(s.gradient, s.point, x)
	linear, square := simd.Dot(s.gradient, s.direction), simd.Dot(s.direction, s.direction)
	low, high, length := 0.0, math.Inf(1), 1.0
	for trial := 0; trial < maxTrials && low < (1-1e-12)*high; trial++ {
		floats.AddScaledTo(s.trial, s.margin, length, s.change)
		s.differentiate(s.trial)
		first, second := linear+length*square+simd.Dot(s.slope, s.change), square
		if math.Abs(first) <= -flatEnough*initial {
			return length
		}
		for i, change := range s.change {
			second += s.curve[i] * change * change
		}
		if first < 0 {
			low = length
		} else {
			high = length
		}
		length -= first / second
		if trial%2 == 1 || !(low < length && length < high) {
			length = (low + high) / 2
			if math.IsInf(high, 1) {
				length = 2 * low
			}
		}
	}
	return low
}
