package cyclic

import "context"

// NFBP is Artsawang and Ungchittrakool's [GFBP] with inertia:
//
//	y = Sweep(x − αG(x) − αβ∇g(x))
//	x⁺ = y + θ(y − x)
//
// It needs GFBP's conditions, and θ tending to 0.
type NFBP struct {
	Ring                   Ring
	Step, Penalty, Inertia Schedule

	y []float64
}

// Cycle implements [Method].
func (m *NFBP) Cycle(ctx context.Context, state *State) error {
	at := nextCycle(state)
	alpha, beta, theta := at.step(m.Step), at.read("penalty", m.Penalty), at.read("inertia", m.Inertia)
	if at.err != nil {
		return at.err
	}
	m.y = assign(m.y, state.X)
	if err := forwardBackward(ctx, m.Ring, m.y, state.X, alpha, beta); err != nil {
		return err
	}
	for j, x := range state.X {
		m.y[j] += theta * (m.y[j] - x)
	}
	state.weigh(alpha)
	state.advance(m.y)
	return nil
}
