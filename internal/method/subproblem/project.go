package subproblem

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Project returns the point nearest x, in units, of all the sets among parts.
// If they are shown not to meet, it returns false and a point that lies between them.
func Project(ctx context.Context, parts []objective.Part, frame centring.Frame, units, x []float64) ([]float64, bool, error) {
	sets := slices.DeleteFunc(slices.Clone(parts), func(part objective.Part) bool { return !part.IsIndicator() })
	if objective.RelativeDistance(sets, x) == 0 {
		return slices.Clone(x), true, nil
	}
	s, n := New(sets, frame, units), len(x)
	s.onlySets = true
	m := &Model{X: x, Gradient: make([]float64, n), Size: make([]float64, n), Hessian: make([]float64, n*n), Damping: 1}
	// The distance to the sets gives the scale of both the lengths and the gradients.
	for _, b := range s.blocks {
		b.origin, b.penalty = b.at(x), slices.Repeat([]float64{1}, len(b.dual))
		_, b.near = b.split(m.Gradient)
		m.Length = max(m.Length, b.gap(b.origin))
	}
	floats.AddScaled(m.Size, s.Reach(m, x), units)
	step, err := s.Minimise(ctx, m)
	if err == nil && !step.Infeasible && objective.RelativeDistance(sets, step.X) > goal {
		// Multipliers that balance no objective are a proof long before they are vast.
		m.X, m.Damping = step.X, 0
		s.Recall(make([]float64, len(s.Memory())))
		step, err = s.Minimise(ctx, m)
	}
	return step.X, !step.Infeasible, err
}
