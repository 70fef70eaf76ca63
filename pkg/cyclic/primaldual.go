package cyclic

import "context"

// BackwardPrimalDual is [BackwardTseng] on the pair (x, v), for terms fᵢ(Lᵢx):
//
//	y = x − α(G(x) + ΣLᵢᵀvᵢ)     yᵢ = vᵢ − α(μᵢvᵢ − Lᵢx)
//	p = Sweep(y)                 pᵢ = prox of αfᵢ* at yᵢ
//	q = p − α(G(p) + ΣLᵢᵀpᵢ)     vᵢ⁺ = vᵢ − yᵢ + pᵢ − α(μᵢpᵢ − Lᵢp)
//	x⁺ = prox of αβg at x − y + q
//
// The right-hand column is the [DualRing]'s.
type BackwardPrimalDual struct {
	Ring          DualRing
	Step, Penalty Schedule

	points tsengPoints
}

// Cycle implements [Method].
func (m *BackwardPrimalDual) Cycle(ctx context.Context, state *State) error {
	return m.points.cycle(ctx, m.Ring, state, m.Step, m.Penalty, m.Ring.Predict, m.Ring.Correct)
}
