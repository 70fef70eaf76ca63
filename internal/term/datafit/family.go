package datafit

import "math"

// Dispersion says whether a loss is a likelihood, and whether its variance has a free factor.
type Dispersion int

// The kinds of dispersion.
const (
	NoLikelihood Dispersion = iota
	Fixed
	Estimated
)

// Family is a [RowLoss] as a generalised linear model, at a dispersion of 1 (McCullagh and Nelder, 1989).
type Family interface {
	// Variance is that of a target whose margin is z.
	Variance(z float64) float64
	// Information is the expected second derivative of the loss.
	Information(z float64) float64
	// Deviance is twice the loss's excess over its infimum.
	Deviance(z, b float64) float64
	// Saturated is the part of a row's log-likelihood that depends on neither the margin nor the dispersion.
	// weight includes trials, which is 1 for an ungrouped row.
	Saturated(b, weight, trials float64) float64
	// LogLikelihood takes any dispersion at the value that R's logLik does.
	LogLikelihood(t Totals) float64
}

// Totals are the sums over rows from which a fit's statistics follow. Those of several sites add up.
type Totals struct {
	// Rows counts those of positive weight, and Weight sums the weights.
	Rows, Weight float64
	// Events counts the successes of a binary target, or the events of a survival model.
	Events float64
	// Deviance is −2 times the log partial likelihood for Cox. Pearson is Σ w(b − μ)²/variance.
	Deviance, Pearson float64
	Saturated         float64
}

// Fields lists the sums in the order in which they travel.
func (t *Totals) Fields() []*float64 {
	return []*float64{&t.Rows, &t.Weight, &t.Events, &t.Deviance, &t.Pearson, &t.Saturated}
}

// LogLikelihood returns that of the pooled rows, or NaN if the loss is no likelihood.
func LogLikelihood(loss Loss, t Totals) float64 {
	if loss.Traits().Dispersion == NoLikelihood {
		return math.NaN()
	}
	if row, ok := loss.(RowLoss); ok {
		return row.Family().LogLikelihood(t)
	}
	return fixedDispersion{}.LogLikelihood(t)
}

// fixedDispersion completes a [Family] whose dispersion is 1.
type fixedDispersion struct{}

func (fixedDispersion) LogLikelihood(t Totals) float64 { return t.Saturated - t.Deviance/2 }

// noFamily completes a [RowLoss] that is no likelihood.
type noFamily struct{}

func (noFamily) Family() Family { return nil }

// xLogY is x·log(y), and 0 where x is.
func xLogY(x, y float64) float64 {
	if x == 0 {
		return 0
	}
	return x * math.Log(y)
}

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}
