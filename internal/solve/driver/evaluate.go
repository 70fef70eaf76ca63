package driver

import (
	"context"

	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// opEvaluate takes a point, and totals the sites' shares of F and of g there.
const opEvaluate = "survey.value"

// Evaluate returns F(x) and g(x), in one round.
func Evaluate(ctx context.Context, p *Problem, r round.Ring, x []float64) (value, constraintValue float64, err error) {
	var private [2]float64
	if err := r.Sum(ctx, round.Call{Op: opEvaluate, Args: x}, private[:]); err != nil {
		return 0, 0, err
	}
	public, _ := objective.Evaluate(p.Public, x)
	constraintValue = private[1]
	for i := range p.Constraint {
		constraintValue += p.Constraint[i].Value(x)
	}
	return private[0] + public, constraintValue, nil
}

func (s *Site) evaluate(x, part []float64) {
	part[0], _ = objective.Evaluate(s.holdings.Terms, x)
	switch model := s.holdings.Model; {
	case model == nil:
	case s.holdings.ModelIsConstraint:
		part[1] = model.Value(x)
	default:
		part[0] += model.Value(x)
	}
}
