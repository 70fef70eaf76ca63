package auto

import (
	"context"
	"errors"
	"math"

	"github.com/ringsolve/ringsolve/internal/method/argmin"
	"github.com/ringsolve/ringsolve/internal/method/interior"
	"github.com/ringsolve/ringsolve/internal/method/newton"
	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// wholeObjective weighs the model and the other terms as the problem does.
var wholeObjective = newton.Weights{Model: 1, Terms: 1}

func newtonFits(p *driver.Problem) error {
	for i := range p.Constraint {
		part := &p.Constraint[i]
		if form := part.Form(); form.Quadratic != nil || form.Operator != nil || form.Fit != nil || form.Envelope != nil {
			continue // their minimisers may take a solve to find
		}
		if set, err := capability.Of(part.Term).Minimisers(); err == nil && !subproblem.HandlesSet(set) {
			return errors.New("the constraint has a set of which only the projection is known")
		}
	}
	return newton.Fits(p)
}

// onSets returns p with argmin g, as indicators, in the place of g.
func onSets(p *driver.Problem) (*driver.Problem, error) {
	explicit := *p
	var err error
	explicit.Constraint, err = argmin.Of(p.Constraint, p.Variables.Count)
	return &explicit, err
}

func buildNewton(_ context.Context, p *driver.Problem, r round.Ring) (driver.Method, error) {
	return buildOnSets(p, func(explicit *driver.Problem) driver.Method {
		return newtonOnSets{newton.New(explicit, r, wholeObjective), p.Constraint}
	})
}

func buildInterior(_ context.Context, p *driver.Problem, r round.Ring) (driver.Method, error) {
	return buildOnSets(p, func(explicit *driver.Problem) driver.Method { return interior.New(explicit, r, p.Constraint) })
}

func buildOnSets(p *driver.Problem, build func(explicit *driver.Problem) driver.Method) (driver.Method, error) {
	explicit, err := onSets(p)
	if empty := new(argmin.EmptyError); errors.As(err, &empty) {
		return &infeasible{start: p.Start, cause: empty.Cause}, nil
	}
	if err != nil {
		return nil, err
	}
	return build(explicit), nil
}

// newtonOnSets is newton on argmin g, which reports g as the problem defines it.
type newtonOnSets struct {
	*newton.Method
	g []objective.Part
}

func (c newtonOnSets) Next(ctx context.Context) (driver.Iterate, error) {
	it, err := c.Method.Next(ctx)
	if err == nil {
		it.ConstraintValue, _ = objective.Evaluate(c.g, it.X)
	}
	return it, err
}

// infeasible is the method for a problem whose constraint is known to hold no point.
type infeasible struct {
	start []float64
	cause string
}

func (m *infeasible) Next(context.Context) (driver.Iterate, error) {
	it := driver.NewIterate(1, m.start)
	it.Verdict, it.Message = driver.Infeasible, m.cause
	return it, nil
}

func (*infeasible) Save() driver.State { return nil }

func (*infeasible) Restore(driver.State) error { return nil }

// Residual measures a point that another method found, for at most one round. Either number is NaN
// where it cannot be had; the constraint's leaves out the sets that sites keep to themselves, and is
// then NaN too.
func Residual(ctx context.Context, p *driver.Problem, r round.Ring, x []float64) (residual, constraintResidual float64, err error) {
	unknown := math.NaN()
	if modelIsConstraint(p) || !cheapToMeasure(p) {
		return unknown, unknown, nil
	}
	explicit, err := onSets(p)
	if err != nil {
		return unknown, unknown, nil //nolint:nilerr // with no set there is no distance, and the run itself has not failed
	}
	constraintResidual = max(objective.RelativeDistance(explicit.Constraint, x), objective.RelativeDistance(p.Public, x))
	if p.Private.Indicators > 0 {
		constraintResidual = unknown
	}
	if fits := newtonFits(p) == nil; !fits || tooLarge(p) != "" {
		return unknown, constraintResidual, nil
	}
	residual, err = newton.New(explicit, r, wholeObjective).ResidualAt(ctx, x)
	return residual, constraintResidual, err
}

// cheapToMeasure reports that argmin g takes no more than a second or so to find.
func cheapToMeasure(p *driver.Problem) bool {
	const mostWork = 2e9
	for i := range p.Constraint {
		if loss := p.Constraint[i].Form().Loss; loss != nil {
			rows, columns := loss.Rows().Matrix.Dims()
			if float64(rows)*float64(columns)*float64(min(rows, columns)) > mostWork {
				return false
			}
		}
	}
	return true
}

// InverseHessian returns that of a plain likelihood at a point that another method found, for one round.
// For any other problem it returns nil, and makes no round.
func InverseHessian(ctx context.Context, p *driver.Problem, r round.Ring, x []float64) (*driver.InverseHessian, error) {
	if fits := newton.Fits(p) == nil; !fits || len(p.Constraint) > 0 {
		return nil, nil
	}
	centred, err := driver.Centre(ctx, p, r)
	if err != nil {
		return nil, err
	}
	if centred == nil {
		return newton.New(p, r, wholeObjective).InverseHessianAt(ctx, x)
	}
	inverse, err := newton.New(centred.Problem, centred.Ring, wholeObjective).InverseHessianAt(ctx, centred.FromData(x))
	return centred.InverseToData(inverse), err
}
