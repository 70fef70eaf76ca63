// Package family estimates the parameter of a model's likelihood that is no variable of the problem,
// such as the negative binomial's theta.
//
// It alternates fits at a fixed parameter with Newton's method on the parameter's logarithm, as MASS::glm.nb does
// (Venables and Ripley, 2002). Where nothing but the model is minimised, Newton's method on both at once comes first.
package family

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

const (
	// tolerance is the relative change in the parameter that ends the search. The coefficients are nearly
	// orthogonal to the parameter, so they inherit far less of its error.
	tolerance = 1e-7
	// longestStep bounds a step in the logarithm, in which the likelihood need not be concave.
	longestStep = 2
	// maxSteps lets steps of 1, which Newton's method takes towards a maximum at infinity, cross the parameter's range.
	maxSteps = 40
	maxFits  = 100
	// maxJoint is the most variables for which the Hessians of joint steps cost less than the fits that they save.
	maxJoint = 500
	// Once a joint step moves no margin by more than smallMove, the error after it is about the square of that.
	// Steps by a Hessian that is worse conditioned than clearCondition have too few digits to show this.
	smallMove, clearCondition = 1e-3, 1e10
	// valueRounding is the share of a summed log-likelihood that may be rounding.
	valueRounding = 1e-12
)

// Estimate does nothing unless the model's loss has a parameter to estimate. It then gives the loss, at the sites and
// in p.Model, the value that maximises the likelihood at the fit, and returns that fit. p must have been surveyed, and
// allowed is the sites' policy. If the problem has no solution it returns no fit, and leaves the verdict to the method.
func Estimate(ctx context.Context, p *driver.Problem, r round.Ring, allowed func(method string) bool) ([]float64, error) {
	if p.Model == nil || !p.Model.Loss.Traits().Nuisance.Estimated {
		return nil, nil
	}
	s := &search{problem: p, link: round.Link{Ring: r}, Nuisance: p.Model.Loss.Traits().Nuisance, x: make([]float64, p.Variables.Count)}
	if p.Model.IsConstraint {
		return nil, s.refuse("a model that is the constraint has no one fit")
	}
	method, _, err := auto.Choose(p, allowed)
	if err != nil {
		return nil, s.refuse("that needs a method that reaches full accuracy, and none can take this problem")
	}
	if len(p.Public)+len(p.Constraint)+p.Private.Terms == 0 && len(s.x) <= maxJoint && allowed(auto.Newton) {
		for _, j := range p.Variables.Intercepts() {
			s.x[j] = p.Model.NullMargin()
		}
		if settled, err := s.descend(ctx, true); err != nil || settled {
			return s.x, err
		}
		s.started = true
	}
	for range maxFits {
		outcome, err := s.fit(ctx, method, allowed)
		switch {
		case err != nil || outcome.Status == driver.Unbounded || outcome.Status == driver.Infeasible:
			return nil, err
		case outcome.Status != driver.Solved:
			return nil, s.refuse(fmt.Sprintf("the fit at %g ended %s: %s", s.Value, outcome.Status, outcome.Cause))
		}
		s.x, s.started = slices.Clone(outcome.X), true
		if settled, err := s.descend(ctx, false); err != nil || settled {
			return s.x, err
		}
	}
	return nil, s.refuse(fmt.Sprintf("it was still moving, near %g, after %d fits", s.Value, maxFits))
}

// Warnings says if an estimate lies at an end of its range.
func Warnings(model *driver.Model) []string {
	if model == nil {
		return nil
	}
	n := model.Loss.Traits().Nuisance
	switch {
	case n.Estimated && n.Value == n.Most:
		return []string{fmt.Sprintf("the likelihood rises for ever with %s, which was stopped at %g: %s", n.Name, n.Value, n.AtMost)}
	case n.Estimated && n.Value == n.Least:
		return []string{fmt.Sprintf("the likelihood rises as %s falls, and it was stopped at %g", n.Name, n.Value)}
	}
	return nil
}

// search holds the parameter that the sites have, and the point that goes with it.
type search struct {
	datafit.Nuisance
	problem *driver.Problem
	link    round.Link
	x       []float64
	// started reports that x is better than the method's own start.
	started bool
}

func (s *search) refuse(cause string) error {
	return usererr.New("%s cannot be estimated: %s", s.Name, cause).WithFix("give the model a value of %s", s.Name)
}

func (s *search) fit(ctx context.Context, name string, allowed func(string) bool) (driver.Outcome, error) {
	p := *s.problem
	p.Stop = driver.Stop{}.WithDefaults(true)
	if s.started {
		p.Start, p.StartGiven = s.x, true
	}
	method, err := auto.NewAuto(ctx, name, &p, s.link.Ring, allowed)
	if err != nil {
		return driver.Outcome{}, err
	}
	return driver.Drive(ctx, &p, method)
}

// descend is Newton's method on the parameter and, if joint, on x too. It halves a step that lowers the likelihood.
// settled reports that the parameter and x are both right: x was a fit and the parameter did not move, or the joint steps converged.
func (s *search) descend(ctx context.Context, joint bool) (settled bool, err error) {
	from, origin, least := s.x, s.Value, math.Inf(1)
	move, step, halved := make([]float64, len(from)), 0.0, false
	for count := range maxSteps {
		q := request{
			parameter: min(max(origin*math.Exp(step), s.Least), s.Most),
			x:         floats.AddTo(make([]float64, len(from)), from, move),
		}
		if joint {
			q.move = move
		}
		var at sums
		if err := s.link.Sum(ctx, opSet, q.layout(len(from)), at.layout(&q)); err != nil {
			return false, err
		}
		s.Value, s.problem.Model.Loss = q.parameter, s.problem.Model.Loss.(datafit.NuisanceLoss).WithNuisance(q.parameter)
		if !(at.value <= least+valueRounding*math.Abs(least)) {
			floats.Scale(0.5, move)
			step, halved = step/2, true
			continue
		}
		from, origin, least, s.x = q.x, q.parameter, at.value, q.x
		var condition float64
		step, condition = at.newtonStep(move, s.problem.Variables.InterceptsFirst(), math.Log(s.Least/origin), math.Log(s.Most/origin))
		switch {
		case !(math.Abs(step) <= tolerance):
		case joint:
			return count > 0 && at.moved == 0 && condition < clearCondition && !halved, nil
		default:
			return count == 0, nil
		}
		halved = false
	}
	return false, nil
}

// newtonStep returns the step in the logarithm, between lowest and highest, and sets move to the step
// in x that goes with it, if the sums are joint. condition is then that of their Hessian.
func (s *sums) newtonStep(move []float64, order []int, lowest, highest float64) (step, condition float64) {
	first, second, tangent := s.first, s.second, slices.Clone(s.cross)
	if s.hessian != nil {
		simd.Symmetrise(s.hessian, len(move))
		condition = simd.Cholesky(slices.Clone(s.hessian), len(move))
		// Columns that others determine keep their coefficient of 0.
		basis := activeset.NewBasis(s.hessian, len(move), order)
		basis.Solve(floats.ScaleTo(move, -1, s.gradient))
		basis.Solve(tangent)
		first, second = first+simd.Dot(s.cross, move), second-simd.Dot(s.cross, tangent)
	}
	step = -math.Copysign(longestStep, first)
	if math.Abs(first) < longestStep*second {
		step = -first / second
	}
	// At an end of the range the step is 0. Short of it, a step that would pass it lands on it exactly.
	if step < lowest && lowest == 0 || step > highest && highest == 0 {
		step = 0
	}
	floats.AddScaled(move[:len(tangent)], -step, tangent)
	return step, condition
}
