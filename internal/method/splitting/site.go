package splitting

import (
	"context"
	"errors"
	"fmt"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// site is a site's end of the methods.
type site struct {
	holdings *driver.Holdings
	n        int

	// The rest is set by opArrange.
	owner *owner
	// fit is the model where that is the constraint, else nil.
	fit *objective.Part
	// share is nil unless the method takes the prox of a sum and the site has prox terms.
	share   *proxShare
	scratch []float64
}

// NewSite returns the site end of all the methods.
func NewSite(holdings *driver.Holdings) round.Handler {
	return &site{holdings: holdings, n: holdings.Variables.Count}
}

// Serve implements [round.Handler].
func (s *site) Serve(_ context.Context, call round.Call, point, part []float64) error {
	in := reader{args: call.Args}
	measured := in.number() != 0
	switch {
	case call.Op == opIntercept && len(part) == 1:
		part[0] = number(seeIntercept(s.holdings.Terms, s.holdings.Variables))
		return nil
	case call.Op == opArrange:
		return s.arrange(in.args, part)
	case s.owner == nil:
		return errors.New("a round came before the method was set up")
	case measured && (len(in.args) < s.n || len(part) < measures):
		return errMalformed
	case measured:
		own := len(part) - measures
		s.measure(in.args[len(in.args)-s.n:], part[own:])
		part = part[:own]
	}
	if carried, totals, known := s.sizes(call.Op); !known {
		return fmt.Errorf("unknown op %q", call.Op)
	} else if len(point) != carried || len(part) != totals {
		return errMalformed
	}
	if s.serve(call.Op, &in, point, part); in.short {
		return errMalformed
	}
	return nil
}

// sizes returns the lengths of an op's point and of its own totals.
func (s *site) sizes(op string) (point, totals int, known bool) {
	switch op {
	case opMeasure:
		return 0, 0, true
	case opSweep, opPass:
		return s.n, 0, true
	case opResolve:
		return s.n, 1, true
	case opGradient, opPredict, opCorrect, opSaddle, opFitGradient, opFitCurvature:
		return 0, s.n, true
	case opFitModel:
		return 0, 1 + s.n + s.n*s.n, true
	}
	return 0, 0, false
}

func (s *site) serve(op string, in *reader, point, part []float64) {
	switch o := s.owner; op {
	case opGradient:
		o.addGradient(part, 1, in.vector(s.n))
	case opSweep:
		o.sweep(point, in.number())
	case opPass:
		o.pass(point, in.number(), s.scratch)
	case opPredict:
		step, x := in.number(), in.vector(s.n)
		o.addGradient(part, 1, x)
		o.duals.predict(part, 1, x, step)
	case opCorrect:
		step, p := in.number(), in.vector(s.n)
		o.addGradient(part, 1, p)
		o.duals.correct(part, 1, p, step)
	case opResolve:
		if step, keep := in.number(), in.number(); s.share != nil {
			part[0] = s.share.visit(point, step, keep)
		}
	case opSaddle:
		sigma, by := in.number(), blend{relax: in.number() != 0, weight: in.number()}
		if reflected := in.vector(s.n); sigma > 0 {
			o.duals.ascend(reflected, sigma)
		}
		o.addGradient(part, 1, in.vector(s.n))
		o.duals.descend(part, 1, by)
	case opFitGradient, opFitCurvature, opFitModel:
		if x := in.vector(s.n); s.fit != nil {
			s.serveFit(op, x, part)
		}
	}
}

func (s *site) measure(x, part []float64) {
	value, distance := objective.Evaluate(s.owner.parts, x)
	part[0], part[2] = value, distance*distance
	if s.fit != nil {
		part[1] = s.fit.Value(x)
	}
}

func (s *site) arrange(args, part []float64) error {
	var plan plan
	if err := plan.decode(args, s.n); err != nil {
		return err
	}
	*s = site{holdings: s.holdings, n: s.n, scratch: make([]float64, s.n)}
	parts := plan.units.rescaled(s.holdings.Terms)
	if s.holdings.Model != nil {
		model := plan.units.model(s.holdings)
		if s.holdings.ModelIsConstraint {
			s.fit = &model
		} else {
			parts = append([]objective.Part{model}, parts...)
		}
	}
	owner, err := newOwner(parts, s.n, plan.rules)
	if err != nil {
		return err
	}
	if plan.rules.FixedStep {
		if s.share, err = newProxShare(owner.proxParts(), s.n, plan.metric); err != nil {
			return err
		}
	}
	profile := owner.profile()
	if len(part) != len(profile.fields()) {
		return errMalformed
	}
	for i, field := range profile.fields() {
		part[i] = *field
	}
	s.owner = owner
	return nil
}
