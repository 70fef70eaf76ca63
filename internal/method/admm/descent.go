package admm

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// descent gives a prox to a smooth term that has none, by the nonlinear conjugate gradients of Polak and
// Ribière (1969). The certificate takes the term's own gradient, so an error here costs only cycles.
type descent struct {
	f component.Smooth
	// y is the last answer, from which the next search starts.
	y []float64
}

func (d *descent) Prox(x []float64, step float64) {
	const maxSteps, reduction, flat = 300, 1e-10, 0.01
	if d.y == nil || !finite(floats.Sum(d.y)) {
		d.y = make([]float64, len(x))
	}
	gradient, direction, trial := make([]float64, len(x)), make([]float64, len(x)), make([]float64, len(x))
	slope := func(length float64) (slope, curvature float64) {
		floats.SubTo(gradient, floats.AddScaledTo(trial, d.y, length, direction), x)
		d.f.AddGradient(gradient, step, trial)
		return simd.Dot(gradient, direction), 0
	}
	slope(0)
	goal := max(reduction*rms(gradient), roundoff*(rms(x)+rms(d.y)))
	for i := 0; i < maxSteps && rms(gradient) > goal; i++ {
		floats.Sub(direction, gradient)
		if !(simd.Dot(direction, gradient) < 0) {
			floats.ScaleTo(direction, -1, gradient)
		}
		before := slices.Clone(gradient)
		if (linesearch.Exact{Flat: flat}).Search(simd.Dot(gradient, direction), slope) == 0 {
			break
		}
		copy(d.y, trial)
		floats.Scale(max(0, simd.Dot(gradient, gradient)-simd.Dot(gradient, before))/simd.Dot(before, before), direction)
	}
	copy(x, d.y)
}
