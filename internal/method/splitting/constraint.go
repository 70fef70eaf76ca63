package splitting

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/argmin"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// constraint is the penalty methods' g, in the working variables.
type constraint struct {
	// kinked reports a part that is neither smooth nor an indicator, so that its prox may stop short of its minimisers.
	smooth, kinked bool
	// lipschitz is Lg. stiffness is the same, but counts an operator at the reciprocal of its cocoercivity.
	lipschitz, stiffness float64

	addGradient func(ctx context.Context, dst, x []float64) error
	// prox is set only for the methods that take a backward step.
	prox    func(ctx context.Context, x []float64, step float64) error
	last    memo
	scratch []float64
}

func (g *constraint) gradient(ctx context.Context, x []float64) ([]float64, error) {
	return g.last.get(ctx, x, g.addGradient)
}

// violation returns ‖∇g(x)‖/Lg or, where g has a kink, how far a long backward step moves x.
// It is NaN where there is no such thing.
func (g *constraint) violation(ctx context.Context, x []float64) (float64, error) {
	const longStep = 1e3
	if g != nil && g.kinked {
		g.scratch = append(g.scratch[:0], x...)
		err := g.prox(ctx, g.scratch, longStep*(1+floats.Norm(x, 2)))
		return floats.Distance(x, g.scratch, 2), err
	}
	if g == nil || !g.smooth || !usable(g.lipschitz) {
		return math.NaN(), nil
	}
	gradient, err := g.gradient(ctx, x)
	return math.Sqrt(simd.Dot(gradient, gradient)) / g.lipschitz, err
}

// constraint returns nil where the problem has none.
func (s *setup) constraint(ctx context.Context) (*constraint, error) {
	p := s.problem
	if p.Model != nil && p.Model.IsConstraint {
		return s.fitConstraint(ctx)
	}
	if len(p.Constraint) == 0 {
		return nil, nil
	}
	parts := s.penalised()
	g := &constraint{smooth: true, addGradient: func(_ context.Context, dst, x []float64) error {
		for i := range parts {
			parts[i].AddGradient(dst, 1, x)
		}
		return nil
	}}
	for i := range parts {
		if err := s.admit(g, &parts[i]); err != nil {
			return nil, err
		}
	}
	if stepsOnPenalty(s.name) {
		return g, nil
	}
	prox := parts[0].Prox
	if len(parts) > 1 || !parts[0].HasProx() {
		sum, err := objective.NewSum(parts, p.Variables.Count, nil)
		if err != nil {
			return nil, err
		}
		prox = sum.Prox
	}
	g.prox = func(_ context.Context, x []float64, step float64) error {
		prox(x, step)
		return nil
	}
	return g, nil
}

// admit adds a part's constants to g's, and checks that the method can penalise it.
func (s *setup) admit(g *constraint, part *objective.Part) error {
	constant, stiffness := part.Lipschitz(), 1.0
	if operator := part.Form().Operator; operator != nil {
		stiffness, _ = operatorStiffness(operator.M)
	}
	switch loose := math.IsInf(stiffness, 1); {
	case stepsOnPenalty(s.name) && math.IsInf(constant, 1):
		return s.refuse("steps on the constraint's gradient, and the %s constraint has none that is Lipschitz", part.Kind).
			WithFix("use the method %s, which takes its prox", backward)
	case loose:
		s.warn("the operator in the constraint is skew in some direction, so g lacks the quadratic growth that %s needs to converge", s.name)
		stiffness = 1
	case !part.IsSmooth() && !part.IsIndicator():
		g.kinked = true
		s.warn("the %s constraint lacks the quadratic growth that the proof of %s needs; a set or squared_distance has it", part.Kind, s.name)
	}
	g.smooth = g.smooth && part.IsSmooth()
	g.lipschitz += constant
	g.stiffness += stiffness * constant
	return nil
}

// minimisers returns, for each part of the constraint, the indicator of its minimisers in the working variables.
// The error is an [*argmin.EmptyError] if they have no point in common.
func (s *setup) minimisers() ([]objective.Part, error) {
	n := s.problem.Variables.Count
	sets, err := argmin.Of(s.problem.Constraint, n)
	if err == nil && len(sets) > 1 {
		err = argmin.Meet(sets, n)
	}
	return s.units.rescaled(sets), err
}

// penalised returns the parts of g in the working variables. With no schedule given, half the squared distance
// to a smooth part's minimisers stands in for it: that has the same minimisers, and pulls evenly in all
// directions however the part or the columns are scaled.
func (s *setup) penalised() []objective.Part {
	parts, free := s.units.rescaled(s.problem.Constraint), !s.step.given() && !s.penalty.given()
	if !free && len(parts) == 1 {
		return parts
	}
	sets, err := s.minimisers()
	if empty, ok := errors.AsType[*argmin.EmptyError](err); ok && len(parts) > 1 {
		s.warn("the constraint's parts have no minimiser in common, so %s works on the minimisers of their sum", s.name)
	} else if ok {
		s.warn("%v", empty)
	}
	if err != nil || !free {
		return parts
	}
	replaced := false
	for i := range parts {
		term, err := component.SquaredDistance(1, domain{&sets[i]})
		if err == nil && parts[i].IsSmooth() && sets[i].ProxIsExact() {
			parts[i], replaced = objective.Part{Kind: parts[i].Kind, Origin: parts[i].Origin, Term: term}, true
		}
	}
	if replaced {
		s.chose("penalises the squared distance to the constraint's minimisers")
	}
	return parts
}

// domain is the set of an indicator.
type domain struct{ indicator *objective.Part }

func (d domain) Project(x []float64) { d.indicator.Prox(x, 1) }
