package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// descent gives a prox to a smooth term that has none, by nonlinear conjugate gradients.
// Residuals are checked with the term's own gradient, so an error here costs only cycles.
type descent struct {
	f component.Smooth
	// y is the last answer, from which the next search starts.
	y, gradient, previous, direction, trial []float64
	length                                  float64
}

func (d *descent) Prox(x []float64, step float64) {
	const maxSteps, reduction = 300, 1e-10
	if d.y == nil || !finite(floats.Sum(d.y)) {
		d.y, d.length = make([]float64, len(x)), 1
		d.gradient, d.previous, d.direction, d.trial = slices.Clone(d.y), slices.Clone(d.y), slices.Clone(d.y), slices.Clone(d.y)
	}
	d.differentiate(d.y, x, step)
	floats.ScaleTo(d.direction, -1, d.gradient)
	goal := max(reduction*rms(d.gradient), 1e-15*(rms(x)+rms(d.y)))
	for i := 0; i < maxSteps && rms(d.gradient) > goal; i++ {
		copy(d.previous, d.gradient)
		if !d.search(x, step) {
			break
		}
		change := simd.Dot(d.gradient, d.gradient) - simd.Dot(d.gradient, d.previous)
		floats.Scale(max(0, change/simd.Dot(d.previous, d.previous)), d.direction)
		if floats.Sub(d.direction, d.gradient); !(simd.Dot(d.direction, d.gradient) < 0) {
			floats.ScaleTo(d.direction, -1, d.gradient)
		}
	}
	copy(x, d.y)
}

// differentiate sets gradient to that of step·f(y) + ½‖y − x‖².
func (d *descent) differentiate(y, x []float64, step float64) {
	floats.SubTo(d.gradient, y, x)
	d.f.AddGradient(d.gradient, step, y)
}

// search moves y to near the root of the slope along the direction, and reports whether it found one.
func (d *descent) search(x []float64, step float64) bool {
	const maxTrials, flat = 60, 0.01
	initial := simd.Dot(d.gradient, d.direction)
	// The quadratic part alone would bring the slope to 0 here.
	high := -initial / simd.Dot(d.direction, d.direction)
	low, lowSlope, length := 0.0, initial, min(d.length, high)
	for trial := range maxTrials {
		floats.AddScaledTo(d.trial, d.y, length, d.direction)
		d.differentiate(d.trial, x, step)
		slope := simd.Dot(d.gradient, d.direction)
		if math.Abs(slope) <= -flat*initial {
			d.y, d.trial, d.length = d.trial, d.y, length
			return true
		}
		next := low + (length-low)*lowSlope/(lowSlope-slope)
		if slope < 0 {
			low, lowSlope = length, slope
		} else {
			high = length
		}
		if length = next; trial%3 == 2 || !(low < next && next <= high) {
			length = (low + high) / 2
		}
	}
	return false
}
