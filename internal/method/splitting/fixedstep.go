package splitting

import (
	"cmp"
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/argmin"
	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

// fixedStepMethod builds one of the methods that iterate the map J.
func (s *setup) fixedStepMethod(_ context.Context, m *method) error {
	plain, lg, err := s.resolver()
	if err != nil {
		return err
	}
	if err := s.bind(lg); err != nil {
		return err
	}
	switch {
	case s.all.Gradients+s.all.Duals == 0:
		s.warn("no term has `use: gradient`, so each cycle of %s is a prox of the whole problem, which may be slow; %s and auto are made for this", s.name, ipgm)
	case s.all.Operators > 0 && s.is(fista) && !s.step.given():
		return s.refuse("backtracks on the gradients of functions, and an operator is none").WithFix("use the method %s or %s", pgm, tseng)
	case s.all.Operators > 0 && !s.is(pgm):
		s.warn("inertia is proved for gradients, and can make an operator with `use: gradient` diverge; %s and %s have none", pgm, tseng)
	}
	if s.is(fista) && !s.step.given() {
		s.chose("step by backtracking, with adaptive restart")
		m.cycler = &cyclic.AdaptiveFISTA{Resolver: plain, FirstStep: s.safeStep()}
		return nil
	}
	var resolver cyclic.Resolver = plain
	if s.all.Duals > 0 {
		resolver, err = s.saddle(plain, m.state)
	} else {
		err = s.fixStep()
	}
	if err != nil {
		return err
	}
	m.cycler = s.fixedStepCycler(resolver)
	return nil
}

func (s *setup) fixedStepCycler(resolver cyclic.Resolver) cyclic.Method {
	switch s.name {
	case pgm:
		return &cyclic.PGM{Resolver: resolver, Step: s.step.at}
	case fista:
		return &cyclic.FISTA{Resolver: resolver, Step: s.step.at}
	}
	s.checkInertia()
	s.fallBack(&s.inertia, "(k-1)/(14*k+2.5)", func(k int) float64 { return float64(k-1) / (14*float64(k) + 2.5) })
	if s.is(inertialFB) {
		return &cyclic.InertialFB{Resolver: resolver, Step: s.step.at, Inertia: s.inertia.at}
	}
	s.fallBack(&s.relaxation, "0.5+1/(200*k)", func(k int) float64 { return 0.5 + 1/(200*float64(k)) })
	return &cyclic.APFBNSM{Resolver: resolver, Step: s.step.at, Inertia: s.inertia.at, Relaxation: s.relaxation.at}
}

// resolver returns J without duals, and Lg for the schedules that name it.
func (s *setup) resolver() (_ *resolver, lg float64, err error) {
	p := s.problem
	if p.Model != nil && p.Model.IsConstraint {
		return nil, 0, s.refuse("projects onto the constraint's minimisers, and those of the sites' model are not known").
			WithFix("use the method %s, or auto", gfbp)
	}
	sets, err := s.minimisers()
	if empty, ok := errors.AsType[*argmin.EmptyError](err); ok {
		return nil, 0, s.refuse("has no point to project onto: %v", empty).
			WithFix("mend the constraint, or use the method %s, which takes the minimisers of its parts' sum", ipgm)
	} else if err != nil {
		return nil, 0, err
	}
	if s.usesLg() {
		for _, part := range s.units.rescaled(p.Constraint) {
			lg += part.Lipschitz()
		}
	}
	r := &resolver{link: s.link, private: s.private, public: s.public, metric: p.Settings.Metric}
	r.share, err = newProxShare(append(s.public.proxParts(), sets...), p.Variables.Count, r.metric)
	if r.owners() > 1 {
		s.warn("several parties hold prox terms, so each cycle of %s takes many laps to find the prox of their sum; %s and admm need one", s.name, ipgm)
	}
	return r, lg, err
}

// safeStep returns 1 over a bound on G's curvature in the metric, or 1 where it has none.
func (s *setup) safeStep() float64 {
	step := 1 / cmp.Or(s.all.Stiff, 1)
	if metric := s.problem.Settings.Metric; metric != nil {
		step *= floats.Min(metric)
	}
	return step
}

// fixStep sets α. The default metric of the inertial methods, a multiple of I, goes into it.
func (s *setup) fixStep() error {
	metric, inertial := s.problem.Settings.Metric, isInertial(s.name)
	if s.primalStep.given() || s.dualStep.given() {
		s.warn("no term has a transform, so primal_step and dual_step are ignored")
	}
	// A step that names L has taken the curvature in already.
	defaultMetric := inertial && metric == nil && (!s.step.given() || !s.step.expression.UsesL())
	needsCurvature := defaultMetric || !inertial && !s.step.given()
	if needsCurvature && s.all.UnboundedForward > 0 {
		return s.refuse("takes its step from the Lipschitz constant of the gradient, and a term here has none").
			WithFix("use the method %s with no step, which backtracks, or auto", fista)
	}
	unit := 1.0
	switch {
	case defaultMetric:
		unit = cmp.Or(max(s.all.Smooth, s.all.Stiff), 1)
		s.chose("metric %.6g", unit)
	case metric != nil:
		unit = floats.Max(metric)
	}
	if inertial {
		s.fallBack(&s.step, "1", cyclic.Constant(1))
	} else if !s.step.given() {
		s.step.at = cyclic.Constant(s.safeStep())
		s.chose("step %.6g", s.safeStep())
	}
	s.checkFixedStep(s.all.Stiff / unit)
	if step := s.step.at; defaultMetric {
		s.step.at = func(k int) float64 { return step(k) / unit }
	}
	return nil
}

// saddle returns J on pairs (x, v), for a problem with transformed terms.
func (s *setup) saddle(plain *resolver, state *cyclic.State) (*saddleResolver, error) {
	const fix = "set primal_step and dual_step in its place, or use the method " + fista
	switch {
	case plain.metric != nil:
		return nil, s.refuse("takes no metric where a term has a transform: the block metric serves").WithFix(fix)
	case s.step.given() && (s.step.at(1) != 1 || limit(s.step.at) != 1):
		return nil, usererr.At(s.step.Origin, "the step of %s must be 1 where a term has a transform", s.name).WithFix(fix)
	case s.all.UnboundedForward > 0 && (!s.primalStep.given() || !s.dualStep.given()):
		return nil, s.refuse("takes its steps from the Lipschitz constant of the gradient, and a term here has none").
			WithFix("give primal_step and dual_step, or use the method %s or auto", fista)
	}
	s.step.at = cyclic.Constant(1)
	curvature, coupling := s.all.Stiff, cmp.Or(s.all.Coupling, 1)
	if err := s.chooseSaddleSteps(curvature, coupling); err != nil {
		return nil, err
	}
	tau, sigma := s.primalStep.at, s.dualStep.at
	if excess, _ := s.extremes(func(k int) float64 { return tau(k) * (curvature + sigma(k)*coupling) }); excess*nearly > 1 {
		s.warn("%s needs 1/primal_step − dual_step·‖L‖² ≥ %.6g, G's Lipschitz constant, with ‖L‖² = %.6g", s.name, curvature, coupling)
	}
	return &saddleResolver{resolver: plain, state: state, tau: tau, sigma: sigma, reflected: make([]float64, len(state.X))}, nil
}

// chooseSaddleSteps fills in τ and σ so that 1/τ − σ‖L‖² is a little more than G's curvature.
func (s *setup) chooseSaddleSteps(curvature, coupling float64) error {
	const margin = 1.01
	tau, sigma := &s.primalStep, &s.dualStep
	if !sigma.given() {
		sigma.at = cyclic.Constant(cmp.Or(s.all.Smooth, math.Sqrt(coupling)) / coupling)
		if tau.given() {
			longest, _ := s.extremes(tau.at)
			if longest*curvature >= 1 {
				return usererr.At(tau.Origin, "primal_step reaches %.6g, which leaves no room for a dual step", longest).
					WithFix("keep it below %.6g, or leave it out", 1/curvature)
			}
			sigma.at = cyclic.Constant((1/longest - curvature) / (margin * coupling))
		}
		s.chose("dual_step %.6g", sigma.at(1))
	}
	if !tau.given() {
		tau.at = func(k int) float64 { return 1 / (curvature + margin*sigma.at(k)*coupling) }
		s.chose("primal_step %.6g", tau.at(1))
	}
	return nil
}
