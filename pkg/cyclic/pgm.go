package cyclic

import "context"

// PGM is the proximal gradient method:
//
//	x⁺ = J(x)
//
// It needs α < 2/L.
type PGM struct {
	Resolver Resolver
	Step     Schedule

	next []float64
}

// Cycle implements [Method].
func (m *PGM) Cycle(ctx context.Context, state *State) error {
	at := nextCycle(state)
	alpha := at.step(m.Step)
	if at.err != nil {
		return at.err
	}
	m.next = assign(m.next, state.X)
	if err := m.Resolver.Resolve(ctx, m.next, state.X, alpha); err != nil {
		return err
	}
	state.advance(m.next)
	return nil
}
