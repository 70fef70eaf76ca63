package datafit

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Poisson is the loss eᶻ − bz. Past [simd.PoissonLimit] the exponential follows its tangent,
// which keeps the loss convex and finite.
type Poisson struct{ logLink }

var poissonKind = plainKind(Poisson{}, "exp z − bz")

// Name implements [Loss].
func (Poisson) Name() string { return "poisson" }

// Traits implements [Loss].
func (Poisson) Traits() Traits {
	return Traits{
		Target: Count, Curvature: math.Inf(1), Separation: "the rows with a count of 0 are separable from the rest",
		Dispersion: Fixed, Ratio: "rate ratio",
		Prediction: "the expected count", Scores: MeanDeviance | RMSE | MeanAbsoluteError,
	}
}

// Evaluate implements [RowLoss].
func (Poisson) Evaluate(value, slope, curve, z, b []float64) float64 {
	return simd.Poisson(value, slope, curve, z, b)
}

// Slope implements [RowLoss].
func (Poisson) Slope(z, b float64) float64 { return math.Exp(min(z, simd.PoissonLimit)) - b }

// Prox solves t + step·eᵗ = z + step·b.
func (p Poisson) Prox(z, b, step float64) float64 {
	start := aboveExpRoot(step, min(z+step*b, math.MaxFloat64))
	if start > simd.PoissonLimit {
		onTangent := z - step*p.Slope(start, b)
		if onTangent >= simd.PoissonLimit {
			return onTangent
		}
		start = simd.PoissonLimit
	}
	return descendToRoot(start, func(t float64) (value, slope float64) {
		e := math.Exp(t)
		return t - z + step*(e-b), 1 + step*e
	})
}

// Tails implements [RowLoss].
func (Poisson) Tails(b float64) Tails { return curvedTails(-b, math.Inf(1)) }

// Family implements [RowLoss].
func (Poisson) Family() Family { return poissonFamily{} }

type poissonFamily struct{ fixedDispersion }

func (poissonFamily) Variance(z float64) float64    { return math.Exp(z) }
func (poissonFamily) Information(z float64) float64 { return math.Exp(z) }

func (poissonFamily) Deviance(z, b float64) float64 {
	if b == 0 {
		return 2 * math.Exp(z)
	}
	excess := z - math.Log(b)
	return 2 * b * (math.Expm1(excess) - excess)
}

func (poissonFamily) Saturated(b, weight, _ float64) float64 {
	return weight * (xLogY(b, b) - b - logGamma(b+1))
}
