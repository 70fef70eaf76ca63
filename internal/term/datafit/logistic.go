package datafit

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Logistic is the loss log(1 + eᶻ) − bz.
type Logistic struct{}

var logisticKind = plainKind(Logistic{}, "log(1 + exp z) − bz")

// Name implements [Loss].
func (Logistic) Name() string { return "logistic" }

// Traits implements [Loss].
func (Logistic) Traits() Traits {
	return Traits{
		Target: Binary, Curvature: 0.25, Separation: "the classes are separable", Dispersion: Fixed, Ratio: "odds ratio",
		Prediction: "the probability of class 1", Scores: AUC | Accuracy | LogLoss,
	}
}

// Evaluate implements [RowLoss].
func (Logistic) Evaluate(value, slope, curve, z, b []float64) float64 {
	return simd.Logistic(value, slope, curve, z, b)
}

// Slope implements [RowLoss].
func (Logistic) Slope(z, b float64) float64 {
	if z > 0 {
		return 1 - b - sigmoid(-z)
	}
	return sigmoid(z) - b
}

// Prox solves t + step·σ(t) = z + step·b. The loss is the same at (−z, 1 − b), so the root can be
// put at t ≤ 0, where the left side is convex and at least t + (step/2)·eᵗ.
func (Logistic) Prox(z, b, step float64) float64 {
	sign := 1.0
	if z > step*(0.5-b) {
		z, b, sign = -z, 1-b, -1
	}
	goal := z + step*b
	return sign * descendToRoot(min(0, aboveExpRoot(step/2, goal)), func(t float64) (value, slope float64) {
		p := sigmoid(t)
		return t - z + step*(p-b), 1 + step*p*(1-p)
	})
}

// Tails implements [RowLoss].
func (Logistic) Tails(b float64) Tails { return curvedTails(-b, 1-b) }

// Mean implements [RowLoss].
func (Logistic) Mean(z float64) float64 { return 1 / (1 + math.Exp(-z)) }

// Link implements [RowLoss].
func (Logistic) Link(mean float64) float64 { return math.Log(mean / (1 - mean)) }

// Family implements [RowLoss].
func (Logistic) Family() Family { return binomial{} }

// sigmoid is 1/(1 + e⁻ᶻ), for z ≤ 0.
func sigmoid(z float64) float64 {
	e := math.Exp(z)
	return e / (1 + e)
}

// softplus is log(1 + eᶻ).
func softplus(z float64) float64 { return max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))) }

// binomial takes b as the share of a row's trials that succeeded.
type binomial struct{ fixedDispersion }

func (binomial) Variance(z float64) float64 {
	p := sigmoid(-math.Abs(z))
	return p * (1 - p)
}

func (f binomial) Information(z float64) float64 { return f.Variance(z) }

func (binomial) Deviance(z, b float64) float64 {
	return 2 * (b*softplus(-z) + (1-b)*softplus(z) + xLogY(b, b) + xLogY(1-b, 1-b))
}

func (binomial) Saturated(b, weight, trials float64) float64 {
	if b == 0 || b == 1 {
		return 0
	}
	logChoices := logGamma(trials+1) - logGamma(trials*b+1) - logGamma(trials*(1-b)+1)
	return weight * (logChoices/trials + xLogY(b, b) + xLogY(1-b, 1-b))
}
