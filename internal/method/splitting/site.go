package splitting

import (
	"context"
	"errors"
	"slices"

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
	share *proxShare
}

// NewSite returns the site end of all the methods.
func NewSite(holdings *driver.Holdings) round.Handler {
	return &site{holdings: holdings, n: holdings.Variables.Count}
}

// Serve implements [round.Handler].
func (s *site) Serve(_ context.Context, call round.Call, point, part []float64) error {
	q, r := request{op: call.Op}, reply{}
	var refusal error
	err := round.Answer(call, part, func(f *round.Fields) { q.layout(f, s.n) }, func(f *round.Fields) { r.layout(f, &q, s.n) }, func() {
		switch {
		case q.op == opIntercept:
			r.number = number(seeIntercept(s.holdings.Terms, s.holdings.Variables))
		case q.op == opArrange:
			r.profile, refusal = s.arrange(q.plan)
		case s.owner == nil:
			refusal = errors.New("a round came before the method was set up")
		case q.isLap() && len(point) != s.n, q.measured && len(q.x) != s.n && len(q.other) != s.n:
			refusal = round.ErrMalformed
		default:
			if q.measured {
				r.measures = s.measure(call.Args[len(call.Args)-s.n:])
			}
			s.serve(&q, point, &r)
		}
	})
	return errors.Join(err, refusal)
}

func (s *site) serve(q *request, point []float64, r *reply) {
	switch o := s.owner; q.op {
	case opGradient:
		o.addGradient(r.vector, 1, q.x)
	case opSweep, opPass:
		o.visit(point, q.step, q.op == opPass, nil)
	case opRecord:
		o.visit(point, q.step, q.everyComponent, r.vector)
	case opPredict:
		o.addGradient(r.vector, 1, q.x)
		o.duals.predict(r.vector, 1, q.x, q.step)
	case opCorrect:
		o.addGradient(r.vector, 1, q.x)
		o.duals.correct(r.vector, 1, q.x, q.step)
	case opResolve:
		if s.share != nil {
			r.number = s.share.visit(point, q.step, q.keep)
		}
	case opSaddle:
		if q.step > 0 {
			o.duals.ascend(q.reflected, q.step)
		}
		o.addGradient(r.vector, 1, q.x)
		o.duals.descend(r.vector, 1, q.blend)
	case opFitGradient, opFitCurvature, opFitModel:
		if s.fit != nil {
			s.serveFit(q.op, q.x, r)
		}
	}
}

func (s *site) measure(x []float64) measures {
	value, distance := objective.Evaluate(s.owner.parts, x)
	m := measures{value: value, outside: distance * distance}
	if s.fit != nil {
		m.constraintValue = s.fit.Value(x)
	}
	return m
}

func (s *site) arrange(plan plan) (profile, error) {
	*s = site{holdings: s.holdings, n: s.n}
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
		return profile{}, err
	}
	if plan.rules.FixedStep {
		if s.share, err = newProxShare(owner.proxParts(), s.n, slices.Clone(plan.metric)); err != nil {
			return profile{}, err
		}
	}
	s.owner = owner
	return owner.profile(), nil
}
