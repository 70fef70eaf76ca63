package cyclic

import "context"

// Backward is Banert and Boţ's forward-backward method with a backward step on the penalty:
//
//	x⁺ = prox of αβg at Sweep(x − αG(x))
//
// It needs Σα = ∞, Σα² < ∞, Σα/β < ∞, a cocoercive G, and a g of quadratic growth.
type Backward struct {
	Ring          Ring
	Step, Penalty Schedule

	y []float64
}

// Cycle implements [Method].
func (m *Backward) Cycle(ctx context.Context, state *State) error {
	at := nextCycle(state)
	alpha, beta := at.step(m.Step), at.read("penalty", m.Penalty)
	if at.err != nil {
		return at.err
	}
	m.y = assign(m.y, state.X)
	if err := m.Ring.AddGradient(ctx, m.y, -alpha, state.X); err != nil {
		return err
	}
	if err := m.Ring.Sweep(ctx, m.y, alpha); err != nil {
		return err
	}
	return penalise(ctx, m.Ring, state, m.y, alpha, beta)
}

// penalise ends a backward method's cycle at the prox of αβg at z.
func penalise(ctx context.Context, ring Ring, state *State, z []float64, alpha, beta float64) error {
	if err := ring.ConstraintProx(ctx, z, alpha*beta); err != nil {
		return err
	}
	state.weigh(alpha)
	state.advance(z)
	return nil
}
