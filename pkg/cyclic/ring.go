package cyclic

import "context"

// Ring is a problem as the penalty methods see it: components in a fixed order, each stepped on
// by its gradient or by its prox, and the constraint function g. A destination never aliases an input.
type Ring interface {
	// AddGradient adds scale·G(x) to dst, G being the sum of the gradient components' gradients.
	AddGradient(ctx context.Context, dst []float64, scale float64, x []float64) error
	// Sweep passes x through the prox of step times each prox component.
	Sweep(ctx context.Context, x []float64, step float64) error
	// Pass takes x through every component, by a gradient step or by a prox.
	Pass(ctx context.Context, x []float64, step float64) error
	// AddConstraintGradient adds scale·∇g(x) to dst.
	AddConstraintGradient(ctx context.Context, dst []float64, scale float64, x []float64) error
	// ConstraintProx replaces x by the prox of step·g at x.
	ConstraintProx(ctx context.Context, x []float64, step float64) error
}

// DualRing is a [Ring] that also has terms fᵢ(Lᵢx), each with a dual vᵢ, from 0, and the
// parameter μᵢ ≥ 0 of a Moreau envelope. The duals stay with their owners.
type DualRing interface {
	Ring
	// Predict subtracts step·(G(x) + ΣLᵢᵀvᵢ) from dst, and sets
	// yᵢ = vᵢ − step·(μᵢvᵢ − Lᵢx) and pᵢ = prox of step·fᵢ* at yᵢ.
	Predict(ctx context.Context, dst []float64, step float64, x []float64) error
	// Correct subtracts step·(G(p) + ΣLᵢᵀpᵢ) from dst, and sets
	// vᵢ to vᵢ − yᵢ + pᵢ − step·(μᵢpᵢ − Lᵢp).
	Correct(ctx context.Context, dst []float64, step float64, p []float64) error
}

// Resolver is a problem as the fixed-step methods see it, in a metric M of its own.
type Resolver interface {
	// Resolve sets dst to J(y), the prox in the metric of step times the sum of the
	// prox terms, at y − step·M⁻¹G(y).
	Resolve(ctx context.Context, dst, y []float64, step float64) error
}

// SaddleResolver is a [Resolver] on pairs (x, v) whose duals v stay with their owners.
// Its Resolve reads the duals w of the argument, and sets v.
type SaddleResolver interface {
	Resolver
	// ExtrapolateDuals sets w = v + θ(v − v⁻), and then v⁻ = v.
	ExtrapolateDuals(theta float64)
	// RelaxDuals sets w = (1 − ρ)w + ρv.
	RelaxDuals(rho float64)
}

// CurvedResolver is a [Resolver] that can measure its smooth part.
type CurvedResolver interface {
	Resolver
	// Curvature returns ⟨G(to) − G(from), to − from⟩ / ‖to − from‖², the norm being the
	// metric's, or 0 where the points are too near to tell.
	Curvature(ctx context.Context, from, to []float64) (float64, error)
}
