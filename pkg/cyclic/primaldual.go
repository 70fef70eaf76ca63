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
	predict := func(y []float64, alpha float64, x []float64) error {
		if err := m.Ring.AddGradient(ctx, y, -alpha, x); err != nil {
			return err
		}
		return m.Ring.PredictDuals(ctx, y, alpha, x)
	}
	correct := func(q []float64, alpha float64, p []float64) error {
		if err := m.Ring.AddGradient(ctx, q, -alpha, p); err != nil {
			return err
		}
		return m.Ring.CorrectDuals(ctx, q, alpha, p)
	}
	return m.points.cycle(ctx, m.Ring, state, m.Step, m.Penalty, predict, correct)
}
