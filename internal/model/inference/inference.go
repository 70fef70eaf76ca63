// Package inference gives a fitted model's standard errors, tests and measures of fit, as R does,
// whichever method found the point. Its formulas are those of McCullagh and Nelder (1989), with White's
// sandwich (1980) and its clustered form (Liang and Zeger, 1986).
package inference

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Errors is a kind of standard errors.
type Errors string

// The kinds.
const (
	Model     Errors = "model"
	Quasi     Errors = "quasi"
	Robust    Errors = "robust"
	Clustered Errors = "clustered"
)

func (e Errors) isSandwich() bool { return e == Robust || e == Clustered }

// Request describes a fit.
type Request struct {
	Problem *driver.Problem
	X       []float64
	// Objective and Inverse are those of the mean loss at X.
	Objective float64
	Inverse   *driver.InverseHessian
	Errors    Errors
	// DropsAliased asks, as R does, for the errors of the model without the columns that others determine.
	// A formula needs that, since it cannot leave out one column of a term.
	DropsAliased bool
}

// Estimates are the answer. NaN stands for what is not identified, or does not apply.
type Estimates struct {
	StandardErrors, PValues, Lower, Upper []float64
	// Student reports that the tests use t and not the normal distribution.
	Student bool
	// Covariance is nil past [MostCovariance] variables.
	Covariance [][]float64
	Fit        Fit
	Warnings   []string
}

// MostCovariance is the most variables whose covariance is given.
const MostCovariance = 500

// Estimate makes one round, and a few more where the null model must be fitted.
func Estimate(ctx context.Context, ring round.Ring, r Request) (*Estimates, error) {
	e := &Estimates{Warnings: slices.Clone(r.Inverse.Warnings)}
	gather := gatherSums
	if old := r.Problem.SitesLacking(Feature); old != nil {
		gather = deduceSums
		if !canDeduceDeviance(r.Problem.Model.Loss) {
			e.Warnings = append(e.Warnings, "the deviance and the AIC need a newer ringsolve at "+strings.Join(old, ", "))
		}
	}
	sums, null, err := gather(ctx, ring, r)
	if err != nil {
		return nil, err
	}
	e.Fit = describe(r, sums, null)
	e.Warnings = append(e.Warnings, e.Fit.warnings(r, sums.Totals)...)
	e.Student = estimatesDispersion(r)
	e.StandardErrors, e.Covariance = covarianceOf(r, sums, e.Fit.Dispersion).expand(len(r.X), r.withoutErrors())
	e.addWaldTests(r.X)
	return e, nil
}

// withoutErrors lists the variables that have no standard error.
func (r Request) withoutErrors() []int {
	aliased := slices.DeleteFunc(slices.Clone(r.Inverse.Unidentified), func(j int) bool {
		return slices.ContainsFunc(r.Inverse.Axes, func(axis []float64) bool { return axis[j] != 0 })
	})
	// Some methods share a coefficient among collinear columns, and their point is then not the smaller model's.
	if r.DropsAliased && !slices.ContainsFunc(aliased, func(j int) bool { return r.X[j] != 0 }) {
		return aliased
	}
	return r.Inverse.Unidentified
}

func estimatesDispersion(r Request) bool {
	return r.Errors == Quasi || r.Problem.Model.Loss.Traits().Dispersion == datafit.Estimated
}

func gatherSums(ctx context.Context, ring round.Ring, r Request) (sums *fitSums, null float64, err error) {
	q := &fitQuery{
		n: len(r.X), x: r.X, null: firstNull(r.Problem, r.X),
		information: !hasCanonicalLink(r.Problem.Model.Loss), sandwich: r.Errors.isSandwich(),
	}
	if q.information || q.sandwich {
		q.axes = r.Inverse.Axes
	}
	sums = newFitSums(q)
	if err := (&round.Link{Ring: ring}).Sum(ctx, opFit, q.layout, sums.layout); err != nil {
		return nil, 0, err
	}
	null, err = nullDeviance(ctx, &round.Link{Ring: ring}, r.Problem.Model.Weight, q.null, sums.null)
	return sums, null, err
}

// hasCanonicalLink reports whether the Hessian is the expected information, which under such a link is the variance.
func hasCanonicalLink(loss datafit.Loss) bool {
	row, single := loss.(datafit.RowLoss)
	if !single {
		return true
	}
	const margin, rounding = 1, 1e-12
	return math.Abs(row.Family().Information(margin)/row.Family().Variance(margin)-1) < rounding
}

// canDeduceDeviance reports whether the loss is 0 at a perfect fit, so that the deviance is twice its sum.
func canDeduceDeviance(loss datafit.Loss) bool {
	return loss.Traits().Shape == datafit.Quadratic || loss.Traits().Target == datafit.Binary
}

// deduceSums makes do with the objective, for workers of the first release. Their rows have no weights or offsets.
func deduceSums(ctx context.Context, ring round.Ring, r Request) (sums *fitSums, null float64, err error) {
	model, unknown := r.Problem.Model, math.NaN()
	rows := float64(model.Rows)
	sums = &fitSums{Totals: datafit.Totals{Rows: rows, Weight: rows, Events: math.Round(rows * model.TargetMean), Deviance: unknown, Pearson: unknown}}
	if !canDeduceDeviance(model.Loss) {
		return sums, unknown, nil
	}
	sums.Deviance = 2 * rows * r.Objective
	if model.Loss.Traits().Shape == datafit.Quadratic {
		sums.Pearson = sums.Deviance
	}
	x := make([]float64, len(r.X))
	for _, j := range r.Problem.Variables.Intercepts() {
		x[j] = model.NullMargin()
	}
	meanLoss, _, err := driver.Evaluate(ctx, r.Problem, ring, x)
	return sums, 2 * rows * meanLoss, err
}

func (e *Estimates) addWaldTests(x []float64) {
	var reference interface {
		CDF(float64) float64
		Quantile(float64) float64
	} = distuv.UnitNormal
	if e.Student && e.Fit.DegreesOfFreedom > 0 {
		reference = distuv.StudentsT{Sigma: 1, Nu: e.Fit.DegreesOfFreedom}
	}
	reach := reference.Quantile(0.975)
	for j, value := range x {
		standardError, p := e.StandardErrors[j], math.NaN()
		switch statistic := math.Abs(value / standardError); {
		case math.IsInf(statistic, 1):
			p = 0
		case !math.IsNaN(statistic):
			p = 2 * reference.CDF(-statistic)
		}
		e.PValues, e.Lower, e.Upper = append(e.PValues, p), append(e.Lower, value-reach*standardError), append(e.Upper, value+reach*standardError)
	}
}
