package inference

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Fit has the measures of a fit. Those that do not apply are NaN.
type Fit struct {
	Rows, Events, Clusters float64
	Deviance, NullDeviance float64
	LogLikelihood, AIC     float64
	Dispersion, RSquared   float64
	// DegreesOfFreedom are the rows less the rank.
	DegreesOfFreedom float64
}

func describe(r Request, sums *fitSums, nullDeviance float64) Fit {
	loss, rank, none := r.Problem.Model.Loss, len(r.Inverse.Axes), math.NaN()
	traits := loss.Traits()
	fit := Fit{
		Rows: sums.Rows, Events: none, Clusters: none, Deviance: sums.Deviance, NullDeviance: nullDeviance,
		LogLikelihood: datafit.LogLikelihood(loss, sums.Totals), Dispersion: none, RSquared: none, DegreesOfFreedom: none,
	}
	if traits.Target == datafit.Binary || traits.Target == datafit.Event {
		fit.Events = sums.Events
	}
	if traits.Target == datafit.Event { // a partial likelihood has no saturated model
		fit.Deviance, fit.NullDeviance = none, none
	}
	if traits.Shape == datafit.Quadratic {
		fit.RSquared = 1 - fit.Deviance/fit.NullDeviance
	}
	if r.Errors == Clustered {
		fit.Clusters = sums.clusters
	}
	if _, single := loss.(datafit.RowLoss); single {
		fit.DegreesOfFreedom, fit.Dispersion = fit.Rows-float64(rank), 1
	}
	if estimatesDispersion(r) {
		fit.Dispersion = fit.pearsonDispersion(sums.Totals)
	}
	parameters := rank
	if traits.Dispersion == datafit.Estimated {
		parameters++
	} else if r.Errors == Quasi { // a quasi-likelihood is no likelihood
		fit.LogLikelihood = none
	}
	if loss.Traits().Nuisance.Estimated {
		parameters++
	}
	fit.AIC = 2 * (float64(parameters) - fit.LogLikelihood)
	return fit
}

func (f Fit) pearsonDispersion(t datafit.Totals) float64 {
	if !(f.DegreesOfFreedom > 0) {
		return math.NaN()
	}
	return t.Pearson / f.DegreesOfFreedom
}

const (
	// Counts are called overdispersed where the true errors would be a fifth wider or more, and Pearson's test rules out chance.
	notableDispersion = 1.2 * 1.2
	dispersionLevel   = 1e-3
	// fewClusters is the usual count below which clustered errors are too narrow (Cameron and Miller, 2015).
	fewClusters = 20
)

func (f Fit) warnings(r Request, t datafit.Totals) (warnings []string) {
	dispersion, traits := f.pearsonDispersion(t), r.Problem.Model.Loss.Traits()
	if traits.Target == datafit.Count && r.Errors == Model && !traits.Nuisance.Estimated &&
		dispersion >= notableDispersion && (distuv.ChiSquared{K: f.DegreesOfFreedom}).Survival(t.Pearson) < dispersionLevel {
		remedy := "loss: negative_binomial"
		if traits.Nuisance.Name != "" {
			remedy = "leave out " + traits.Nuisance.Name + " to have it estimated"
		}
		warnings = append(warnings, fmt.Sprintf("the counts are overdispersed: they vary %.3g times as much as the model allows, "+
			"so the standard errors are too small; set errors: quasi, or %s", dispersion, remedy))
	}
	switch {
	case f.Clusters < 2:
		warnings = append(warnings, "all rows are in one cluster, so there are no clustered errors; name a column with many groups")
	case f.Clusters < fewClusters:
		warnings = append(warnings, fmt.Sprintf("there are only %.0f clusters, so the clustered errors are likely too small", f.Clusters))
	}
	return warnings
}
