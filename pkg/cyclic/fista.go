package cyclic

import (
	"context"
	"math"
)

// FISTA is Beck and Teboulle's accelerated proximal gradient method:
//
//	x⁺ = J(x + θ(x − x⁻))
//	θ₁ = 0, θₖ = (tₖ₋₁ − 1)/tₖ, t₁ = 1, tₖ = (1 + √(1 + 4tₖ₋₁²))/2
//
// It needs α ≤ 1/L.
type FISTA struct {
	Resolver Resolver
	Step     Schedule

	y, next []float64
}

// Cycle implements [Method].
func (m *FISTA) Cycle(ctx context.Context, state *State) error {
	at := nextCycle(state)
	alpha := at.step(m.Step)
	if at.err != nil {
		return at.err
	}
	m.y, m.next = state.extrapolate(m.y, state.accelerate()), assign(m.next, state.X)
	if err := m.Resolver.Resolve(ctx, m.next, m.y, alpha); err != nil {
		return err
	}
	state.shift(m.next)
	return nil
}

// accelerate advances t and returns θ. A Momentum of 0 begins the sequence.
func (s *State) accelerate() float64 {
	before := s.Momentum
	s.Momentum = (1 + math.Sqrt(1+4*before*before)) / 2
	return max(before-1, 0) / s.Momentum
}
