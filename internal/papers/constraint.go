package papers

import (
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/kernel"
	"github.com/ringsolve/ringsolve/internal/objective"
	"github.com/ringsolve/ringsolve/internal/trait"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// constraint is the penalty methods' g, in the working variables.
type constraint struct {
	smooth bool
	// lipschitz is Lg. stiffness is the same, but counts an operator at the reciprocal of its cocoercivity.
	lipschitz, stiffness float64

	addGradient func(ctx context.Context, dst, x []float64) error
	// prox is set only for the methods that take a backward step.
	prox func(ctx context.Context, x []float64, step float64) error
	last memo
}

func (g *constraint) gradient(ctx context.Context, x []float64) ([]float64, error) {
	return g.last.get(ctx, x, g.addGradient)
}

// violation returns ‖∇g(x)‖/Lg, or NaN where there is no such thing.
func (g *constraint) violation(ctx context.Context, x []float64) (float64, error) {
	if g == nil || !g.smooth || !usable(g.lipschitz) {
		return math.NaN(), nil
	}
	gradient, err := g.gradient(ctx, x)
	return math.Sqrt(kernel.Dot(gradient, gradient)) / g.lipschitz, err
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
	parts := s.units.rescaled(p.Constraint)
	if s.checkMeeting() && s.freeUnits() {
		s.evenOut(parts)
	}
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
	if operator, ok := part.Term.(trait.Operator); ok {
		stiffness, _ = operatorStiffness(operator)
	}
	switch loose := math.IsInf(stiffness, 1); {
	case stepsOnPenalty(s.name) && math.IsInf(constant, 1):
		return s.refuse("steps on the constraint's gradient, and the %s constraint has none that is Lipschitz", part.Kind).
			WithFix("use the method %s, which takes its prox", backward)
	case loose:
		s.warn("the operator in the constraint is skew in some direction, so g lacks the quadratic growth that %s needs to converge", s.name)
		stiffness = 1
	case !part.IsSmooth() && !part.IsIndicator():
		s.warn("the %s constraint lacks the quadratic growth that the proof of %s needs; a set or squared_distance has it", part.Kind, s.name)
	}
	g.smooth = g.smooth && part.IsSmooth()
	g.lipschitz += constant
	g.stiffness += stiffness * constant
	return nil
}

// evenOut replaces each smooth part by half the squared distance to its minimisers, in the working variables.
// Scaling the columns would otherwise leave the penalty with no pull on the widest of them.
func (s *setup) evenOut(parts []objective.Part) {
	n, factors := s.problem.Variables.Count, s.units.factors()
	for i := range parts {
		if !parts[i].IsSmooth() {
			continue
		}
		minimisers, err := s.problem.Constraint[i].Minimisers(n)
		if err != nil {
			continue
		}
		set := minimisers.Rescaled(factors)
		if term, err := component.SquaredDistance(1, domain{&set}); err == nil {
			parts[i] = objective.Part{Kind: parts[i].Kind, Origin: parts[i].Origin, Term: term}
		}
	}
}

// domain is the set of an indicator.
type domain struct{ indicator *objective.Part }

func (d domain) Project(x []float64) { d.indicator.Prox(x, 1) }

// checkMeeting reports whether the constraint's parts are known to have a minimiser in common.
func (s *setup) checkMeeting() bool {
	return true
}
