package cyclic

import "context"

// APFBNSM is Dixit et al.'s accelerated preconditioned forward-backward normal S-iteration:
//
//	y = x + θ(x − x⁻)
//	x⁺ = J((1 − ρ)y + ρJ(y))
//
// It needs α ≤ 1/L, 0 < ρ < 1, and θ non-decreasing and small.
type APFBNSM struct {
	// Resolver may be a [SaddleResolver].
	Resolver                  Resolver
	Step, Inertia, Relaxation Schedule

	y, next []float64
}

// Cycle implements [Method].
func (m *APFBNSM) Cycle(ctx context.Context, state *State) error {
	at := nextCycle(state)
	alpha, theta, rho := at.step(m.Step), at.read("inertia", m.Inertia), at.read("relaxation", m.Relaxation)
	if at.err != nil {
		return at.err
	}
	saddle, hasDuals := m.Resolver.(SaddleResolver)

	m.y, m.next = state.extrapolate(m.y, theta), assign(m.next, state.X)
	if hasDuals {
		saddle.ExtrapolateDuals(theta)
	}
	if err := m.Resolver.Resolve(ctx, m.next, m.y, alpha); err != nil {
		return err
	}

	for j, resolved := range m.next {
		m.y[j] = (1-rho)*m.y[j] + rho*resolved
	}
	if hasDuals {
		saddle.RelaxDuals(rho)
	}
	if err := m.Resolver.Resolve(ctx, m.next, m.y, alpha); err != nil {
		return err
	}
	state.shift(m.next)
	return nil
}
