package cyclic

import "context"

// InertialFB is Lorenz and Pock's inertial forward-backward method:
//
//	x⁺ = J(x + θ(x − x⁻))
//
// It needs α ≤ 1/L, and θ non-decreasing and below 1/3.
type InertialFB struct {
	// Resolver may be a [SaddleResolver].
	Resolver      Resolver
	Step, Inertia Schedule

	y, next []float64
}

// Cycle implements [Method].
func (m *InertialFB) Cycle(ctx context.Context, state *State) error {
	at := nextCycle(state)
	alpha, theta := at.step(m.Step), at.read("inertia", m.Inertia)
	if at.err != nil {
		return at.err
	}
	m.y, m.next = state.extrapolate(m.y, theta), assign(m.next, state.X)
	if saddle, ok := m.Resolver.(SaddleResolver); ok {
		saddle.ExtrapolateDuals(theta)
	}
	if err := m.Resolver.Resolve(ctx, m.next, m.y, alpha); err != nil {
		return err
	}
	state.shift(m.next)
	return nil
}
