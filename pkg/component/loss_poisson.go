package component

import (
	"errors"
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Poisson returns the loss eᶻ − bz, for targets that are not negative.
// Past z = 300 the exponential follows its tangent, which keeps the loss convex and finite.
func Poisson() RowLoss { return poisson{} }

type poisson struct{}

func (poisson) Name() string { return "poisson" }

func (poisson) Curvature() float64 { return math.Inf(1) }

func (poisson) checkTarget(b float64) error {
	if b < 0 {
		return errors.New("it must not be negative")
	}
	return nil
}

func (poisson) slope(z, b float64) float64 { return math.Exp(min(z, simd.PoissonLimit)) - b }

func (poisson) Evaluate(slope, curve, z, b []float64) float64 {
	return simd.Poisson(slope, curve, z, b)
}

// Prox solves t + step·eᵗ = z + step·b.
func (p poisson) Prox(z, b, step float64) float64 {
	start := aboveExpRoot(step, min(z+step*b, math.MaxFloat64))
	if start > simd.PoissonLimit {
		if onTangent := z - step*p.slope(start, b); onTangent >= simd.PoissonLimit {
			return onTangent
		}
		start = simd.PoissonLimit
	}
	return descendToRoot(start, func(t float64) (value, slope float64) {
		e := math.Exp(t)
		return t - z + step*(e-b), 1 + step*e
	})
}
