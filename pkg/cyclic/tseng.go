package cyclic

import "context"

// BackwardTseng is Banert and Boţ's forward-backward-forward method:
//
//	y = x − αG(x)
//	p = Sweep(y)
//	q = p − αG(p)
//	x⁺ = prox of αβg at x − y + q
//
// It needs [Backward]'s conditions, but G need only be monotone and Lipschitz.
type BackwardTseng struct {
	Ring          Ring
	Step, Penalty Schedule

	points tsengPoints
}

// Cycle implements [Method].
func (m *BackwardTseng) Cycle(ctx context.Context, state *State) error {
	forward := func(ctx context.Context, dst []float64, alpha float64, x []float64) error {
		return m.Ring.AddGradient(ctx, dst, -alpha, x)
	}
	return m.points.cycle(ctx, m.Ring, state, m.Step, m.Penalty, forward, forward)
}

type tsengPoints struct{ y, p, q []float64 }

// forwardStep subtracts α times an operator at x from dst.
type forwardStep func(ctx context.Context, dst []float64, alpha float64, x []float64) error

func (t *tsengPoints) cycle(
	ctx context.Context, ring Ring, state *State, step, penalty Schedule, first, second forwardStep,
) error {
	at := nextCycle(state)
	alpha, beta := at.step(step), at.read("penalty", penalty)
	if at.err != nil {
		return at.err
	}
	t.y = assign(t.y, state.X)
	if err := first(ctx, t.y, alpha, state.X); err != nil {
		return err
	}
	t.p = assign(t.p, t.y)
	if err := ring.Sweep(ctx, t.p, alpha); err != nil {
		return err
	}
	t.q = assign(t.q, t.p)
	if err := second(ctx, t.q, alpha, t.p); err != nil {
		return err
	}
	for j, x := range state.X {
		t.q[j] += x - t.y[j]
	}
	return penalise(ctx, ring, state, t.q, alpha, beta)
}
