package cyclic

import "context"

// GFBP is Nimana and Petrot's generalised forward-backward method with a penalty:
//
//	x⁺ = Sweep(x − αG(x) − αβ∇g(x))
//
// It needs Σα = ∞, Σα² < ∞, and αβ tending to a value in (0, 1/Lg).
type GFBP struct {
	Ring          Ring
	Step, Penalty Schedule

	y []float64
}

// Cycle implements [Method].
func (m *GFBP) Cycle(ctx context.Context, state *State) error {
	at := nextCycle(state)
	alpha, beta := at.step(m.Step), at.read("penalty", m.Penalty)
	if at.err != nil {
		return at.err
	}
	m.y = assign(m.y, state.X)
	if err := forwardBackward(ctx, m.Ring, m.y, state.X, alpha, beta); err != nil {
		return err
	}
	state.weigh(alpha)
	state.advance(m.y)
	return nil
}

// forwardBackward turns y, a copy of x, into Sweep(x − αG(x) − αβ∇g(x)).
func forwardBackward(ctx context.Context, ring Ring, y, x []float64, alpha, beta float64) error {
	if err := ring.AddGradient(ctx, y, -alpha, x); err != nil {
		return err
	}
	if err := ring.AddConstraintGradient(ctx, y, -alpha*beta, x); err != nil {
		return err
	}
	return ring.Sweep(ctx, y, alpha)
}
