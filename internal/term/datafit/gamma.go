package datafit

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Gamma is the loss z + b·e⁻ᶻ of the gamma family with a log link. In u = log b − z it is [Poisson] with a target of 1,
// plus log b.
type Gamma struct{ logLink }

var gammaKind = plainKind(Gamma{}, "z + b·exp(−z)")

// Name implements [Loss].
func (Gamma) Name() string { return "gamma" }

// Traits implements [Loss].
func (Gamma) Traits() Traits {
	return Traits{
		Target: Positive, Curvature: math.Inf(1), Dispersion: Estimated, Ratio: "ratio of means",
		Prediction: "the expected value", Scores: MeanDeviance | RMSE | MeanAbsoluteError,
	}
}

func (Gamma) at(z, b float64) (value, slope, curve float64) {
	u := math.Log(b) - z
	capped := min(u, simd.PoissonLimit)
	ratio := math.Exp(capped)
	return z + ratio*(1+(u-capped)), 1 - ratio, ratio
}

// Evaluate implements [RowLoss].
func (g Gamma) Evaluate(value, slope, curve, z, b []float64) float64 {
	return evaluateEach(g.at, value, slope, curve, z, b)
}

// Slope implements [RowLoss].
func (Gamma) Slope(z, b float64) float64 { return -Poisson{}.Slope(math.Log(b)-z, 1) }

// Prox implements [RowLoss].
func (Gamma) Prox(z, b, step float64) float64 {
	return math.Log(b) - Poisson{}.Prox(math.Log(b)-z, 1, step)
}

// Tails implements [RowLoss].
func (Gamma) Tails(float64) Tails { return curvedTails(math.Inf(-1), 1) }

// Family implements [RowLoss].
func (Gamma) Family() Family { return gammaFamily{} }

type gammaFamily struct{}

func (gammaFamily) Variance(z float64) float64             { return math.Exp(2 * z) }
func (gammaFamily) Information(float64) float64            { return 1 }
func (gammaFamily) Saturated(b, weight, _ float64) float64 { return -weight * math.Log(b) }

func (gammaFamily) Deviance(z, b float64) float64 {
	u := math.Log(b) - z
	return 2 * (math.Expm1(u) - u)
}

// LogLikelihood takes the mean deviance as the dispersion.
func (gammaFamily) LogLikelihood(t Totals) float64 {
	shape := t.Weight / t.Deviance
	return t.Saturated + t.Weight*(shape*math.Log(shape)-logGamma(shape)-shape-0.5)
}
