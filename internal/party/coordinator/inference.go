package coordinator

import (
	"cmp"
	"context"

	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/model/inference"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// infer adds the standard errors and the fit's measures to an ending that has them, whichever method ran.
func (j *job) infer(ctx context.Context, end *ending) error {
	if j.problem.Model == nil {
		return nil
	}
	inverse, err := j.inverseHessian(ctx, end.X)
	if err != nil {
		return err
	}
	if inverse == nil {
		if j.errorKind() != inference.Model {
			end.warnings = append(end.warnings, "there are no standard errors, "+string(j.errorKind())+" or other: they need a likelihood with "+
				"no penalty, constraint or private term, within newton's limit on variables, and sites whose policy.methods allows newton")
		}
		return nil
	}
	found, err := inference.Estimate(ctx, j.network, inference.Request{
		Problem: j.stage.problem, X: end.X, Objective: end.Objective, Inverse: inverse, Errors: j.errorKind(),
		DropsAliased: j.problem.Model.Formula != "",
	})
	if err != nil {
		return err
	}
	end.standardErrors, end.inference = found.StandardErrors, describeInference(found, j.errorKind())
	traits := j.stage.problem.Model.Loss.Traits()
	end.inference.Ratio = traits.Ratio
	if traits.Nuisance.Name != "" {
		end.inference.Fit.Theta = result.IfKnown(traits.Nuisance.Value)
	}
	end.warnings = append(end.warnings, found.Warnings...)
	return nil
}

// inverseHessian takes the method's own, or else has newton's rounds measure it.
func (j *job) inverseHessian(ctx context.Context, x []float64) (*driver.InverseHessian, error) {
	if !j.mayMeasure() {
		return nil, nil
	}
	if estimator, ok := j.stage.method.(driver.Estimator); ok {
		if inverse, err := estimator.InverseHessian(ctx); inverse != nil || err != nil {
			return inverse, err
		}
	}
	return auto.InverseHessian(ctx, j.stage.problem, j.network, x)
}

func (j *job) errorKind() inference.Errors {
	if j.problem.Model.Cluster != "" {
		return inference.Clustered
	}
	return cmp.Or(inference.Errors(j.problem.Model.Errors), inference.Model)
}

func describeInference(e *inference.Estimates, kind inference.Errors) result.Inference {
	known := result.IfKnown
	described := result.Inference{
		PValues: e.PValues, Lower95: e.Lower, Upper95: e.Upper, Test: "z", Errors: string(kind),
		Fit: &result.Fit{
			Rows: known(e.Fit.Rows), Events: known(e.Fit.Events), Clusters: known(e.Fit.Clusters),
			Deviance: known(e.Fit.Deviance), NullDeviance: known(e.Fit.NullDeviance), DegreesOfFreedom: known(e.Fit.DegreesOfFreedom),
			LogLikelihood: known(e.Fit.LogLikelihood), AIC: known(e.Fit.AIC), Dispersion: known(e.Fit.Dispersion), RSquared: known(e.Fit.RSquared),
		},
	}
	if e.Student {
		described.Test = "t"
	}
	for _, row := range e.Covariance {
		described.Covariance = append(described.Covariance, row)
	}
	return described
}
