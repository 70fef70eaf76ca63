package cyclic

import "context"

// IPGM is Petrot and Nimana's incremental proximal gradient method with a penalty:
//
//	φ = x − αβ∇g(x)
//	φ ← φ − α∇hᵢ(φ), or φ ← prox of αfᵢ at φ, for each component in turn
//	x⁺ = φ
//
// It needs Σα = ∞, Σα² < ∞, and αβ tending to a value in (0, 2/Lg).
type IPGM struct {
	Ring          Ring
	Step, Penalty Schedule

	phi []float64
}

// Cycle implements [Method].
func (m *IPGM) Cycle(ctx context.Context, state *State) error {
	at := nextCycle(state)
	alpha, beta := at.step(m.Step), at.read("penalty", m.Penalty)
	if at.err != nil {
		return at.err
	}
	m.phi = assign(m.phi, state.X)
	if err := m.Ring.AddConstraintGradient(ctx, m.phi, -alpha*beta, state.X); err != nil {
		return err
	}
	if err := m.Ring.Pass(ctx, m.phi, alpha); err != nil {
		return err
	}
	state.weigh(alpha)
	state.advance(m.phi)
	return nil
}
