package interior

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	// toBoundary is the share of the longest step that is taken.
	toBoundary = 0.99
	// endgameMu is the fall of μ after which a pair whose slack and dual both fall is taken to end with both at 0.
	endgameMu = 1e-8
	// proximalShare sizes the regularisation, against the barrier's curvature at a slack as large as x.
	proximalShare = 1e-4
	// A direction is refined until its error is this share of the residual that it is to remove, or is
	// down to the rounding of that residual's parts.
	forcing, residualRounding = 0.05, 1e-14
	mostRefinements           = 3
)

// direction is Newton's direction in the homogeneous embedding, built up from increments.
//
// The embedding's point can be rescaled at will, so τ is always 1, and the direction is kept less the part that
// only rescales. Its right-hand sides are then the residuals alone, never the costs and bounds, and do not cancel.
// With r the rows' residuals, g the Lagrangian's gradient, and u and v the changes of x and of the duals z:
//
//	(κ + sᵀz)·dτ = gᵀu − rᵀv − (the sum of the second-order terms)
type direction struct {
	*Method
	// x, tau and demand add up the increments. The last leaves out what the change of τ itself demands.
	x      []float64
	tau    float64
	demand demand
	// last is the owners' response to all that, and predicted that to the predictor.
	last, predicted response
	// kappaSecond is the second-order term of the pair τκ.
	kappaSecond float64
	// byTau is the increment for a unit change of τ, and pivot its effect on the equation above.
	byTau increment
	pivot float64
}

// ofTau is what a unit change of τ demands.
var ofTau = demand{residuals: 1, products: -2}

// newDirection factors Newton's matrix at the last point.
func (m *Method) newDirection() *direction {
	n := len(m.x)
	h, stride := slices.Clone(m.here.diagonal), 1
	if m.explicit {
		m.own.addDiagonal(h)
	} else {
		h, stride = m.own.scratchSquare(), n+1
		unpack(h, m.here.triangle, n)
		for j, v := range m.here.diagonal {
			h[j*stride] += v
		}
		m.own.addCurvature(h)
	}
	reach := m.length + norm(m.x, m.units, math.Inf(1))
	for j, unit := range m.units {
		h[j*stride] = max(h[j*stride], 0) + proximalShare*m.mu()*unit*unit/(reach*reach)
		m.diagonal[j] = h[j*stride]
	}
	m.system.factor(h)

	d := &direction{Method: m, x: make([]float64, n)}
	d.last.balance.gradient, d.last.equations = make([]float64, n), make([]float64, m.vectorLength)
	d.predicted.ofSecond.gradient = make([]float64, n)
	var effect float64
	d.byTau, effect = d.solve(ofTau, load{gradient: make([]float64, n)}, slices.Clone(d.last.equations))
	d.pivot = max(m.kappa, m.kappa+m.here.complementarity+effect)
	return d
}

// solve returns the increment that meets a demand and removes the given errors, which it overwrites, with τ fixed.
// effect is its rᵀv − gᵀu.
func (d *direction) solve(want demand, unbalanced load, missed []float64) (q increment, effect float64) {
	e := &d.here
	add := func(factor float64, l load) {
		simd.Axpy(unbalanced.gradient, factor, l.gradient)
		unbalanced.work += factor * l.work
	}
	add(want.residuals, load{gradient: e.gradient})
	add(want.residuals, e.ofResiduals)
	add(want.products, e.ofProducts)
	add(want.centring, e.ofCentring)
	add(-want.second, d.predicted.ofSecond)
	floats.Scale(-1, unbalanced.gradient)
	simd.Axpy(missed, want.residuals, e.equations)
	q.demand = want
	q.x, q.equations = d.system.solve(unbalanced.gradient, missed)
	return q, unbalanced.work + simd.Dot(e.ofResiduals.gradient, q.x) + simd.Dot(e.equations, q.equations) - simd.Dot(e.gradient, q.x)
}

// unbalanced returns the direction's error in the Lagrangian's gradient.
func (d *direction) unbalanced() load {
	gradient := slices.Clone(d.last.balance.gradient)
	simd.Axpy(gradient, d.demand.residuals+d.tau, d.here.gradient)
	return load{gradient, d.last.balance.work}
}

// add makes one round, which adds to the direction what meets a further demand and mends its errors so far.
func (d *direction) add(ctx context.Context, want demand, predictor bool) error {
	q, effect := d.solve(want, d.unbalanced(), slices.Clone(d.last.equations))
	d.demand = demand{
		d.demand.residuals + want.residuals, d.demand.products + want.products,
		d.demand.centring + want.centring, d.demand.second + want.second,
	}
	second := d.demand.second * (d.predicted.second + d.kappaSecond)
	q.tau = -((d.kappa+d.here.complementarity)*d.tau - simd.Dot(d.here.gradient, d.x) + effect + second) / d.pivot
	if d.feasible {
		q.tau = 0
	}
	q.residuals += q.tau * ofTau.residuals
	q.products += q.tau * ofTau.products
	q.predictor, q.endgame = predictor, d.mu() < endgameMu*d.firstMu
	simd.Axpy(q.x, q.tau, d.byTau.x)
	simd.Axpy(q.equations, q.tau, d.byTau.equations)
	d.tau += q.tau
	floats.Add(d.x, q.x)
	n := len(d.x)
	if err := d.corrections.Sum(ctx, opCorrect, q.layout(n, d.vectorLength), d.last.layout(n, d.vectorLength)); err != nil {
		return err
	}
	if predictor {
		d.predicted, d.kappaSecond = d.last, d.changeOfKappa()*d.tau
		d.predicted.ofSecond.gradient = slices.Clone(d.last.ofSecond.gradient)
	}
	return nil
}

func (d *direction) changeOfKappa() float64 {
	return d.demand.products*d.kappa + d.demand.centring - d.demand.second*d.kappaSecond - d.kappa*d.tau
}

// longest returns the longest step, up to 1, that keeps every pair positive.
func (d *direction) longest() float64 {
	return min(d.last.ladder.longest(), 1/max(1, -d.tau, -d.changeOfKappa()/d.kappa))
}

// inexactness is the direction's error, over what is allowed.
func (d *direction) inexactness() float64 {
	over := func(wrong, residual, scale []float64, parts float64) float64 {
		return norm(wrong, scale, 2) / (forcing*norm(residual, scale, 2) + residualRounding*parts + math.SmallestNonzeroFloat64)
	}
	e, rowScale := &d.here, d.column
	if d.explicit {
		rowScale = nil
	}
	return max(
		over(d.unbalanced().gradient, e.gradient, d.column, math.Sqrt(e.multiplierSquares)+norm(d.last.balance.gradient, d.column, 2)),
		over(d.last.equations, e.equations, rowScale, norm(d.Method.x, d.units, 2)+norm(d.x, d.units, 2)))
}

// find is Mehrotra's predictor and corrector. It returns the length of the step to take.
func (d *direction) find(ctx context.Context, first bool) (length float64, err error) {
	if err := d.add(ctx, demand{residuals: 1, products: -1}, true); err != nil {
		return 0, err
	}
	affine := d.longest()
	sigma := (1 - affine) * (1 - affine) * (1 - affine)
	corrector := demand{residuals: -sigma, centring: sigma * d.mu(), second: 1}
	if first {
		// The start is not fitted to the problem, so the predictor may be wild.
		corrector.second = affine
	}
	if err := d.add(ctx, corrector, false); err != nil {
		return 0, err
	}
	before := math.Inf(1)
	for range mostRefinements {
		now := d.inexactness()
		if now <= 1 || now > before/2 {
			break
		}
		if err := d.add(ctx, demand{}, false); err != nil {
			return 0, err
		}
		before = now
	}
	return d.trusted(ctx, toBoundary*d.longest())
}

// multiple is how much of the direction a step of some length adds, once τ is 1 again.
func (d *direction) multiple(length float64) float64 { return length / (1 + length*d.tau) }

// trusted shortens a step until the terms that are not quadratic stay near their model along it.
func (d *direction) trusted(ctx context.Context, length float64) (float64, error) {
	// allowance is the share of the complementarity that the model's error may reach.
	const allowance, shortening = 0.1, 0.4
	if !d.curved || d.setsOnly {
		return length, nil
	}
	for shortest := length * 1e-18; length > shortest; {
		lengths, multiples := make([]float64, probes), make([]float64, probes)
		for k := range lengths {
			lengths[k], multiples[k] = length, d.multiple(length)
			length *= shortening
		}
		var excess []float64
		if err := d.corrections.Sum(ctx, opProbe, vectorLayout(probes, &multiples), vectorLayout(probes, &excess)); err != nil {
			return 0, err
		}
		for k, v := range excess {
			if v <= allowance*(d.here.complementarity+d.kappa) {
				return lengths[k], nil
			}
		}
	}
	return 0, nil
}

// norm returns a norm of scale ∘ v. A nil scale is ones.
func norm(v, scale []float64, order float64) float64 {
	if scale != nil {
		v = floats.MulTo(make([]float64, len(v)), v, scale)
	}
	return floats.Norm(v, order)
}
