// Package component is the catalogue of convex terms, sets and monotone operators.
//
// A term of your own needs [Term] and at least one of [Smooth] and [Proximable].
// Terms keep scratch space, so one value must not be used by two goroutines at once.
package component

// Term is a closed convex function f.
type Term interface {
	// Value returns f(x), which is +Inf outside f's domain.
	Value(x []float64) float64
}

// Smooth is a differentiable term.
type Smooth interface {
	Term
	// AddGradient adds scale·∇f(x) to dst, which must not alias x.
	AddGradient(dst []float64, scale float64, x []float64)
	// Lipschitz returns the Lipschitz constant of ∇f, or +Inf if it has none.
	Lipschitz() float64
}

// Proximable is a term with a proximal map.
type Proximable interface {
	Term
	// Prox replaces x by the y that minimises step·f(y) + ½‖y − x‖².
	Prox(x []float64, step float64)
}

// Set is a non-empty closed convex set.
type Set interface {
	// Project replaces x by the nearest point of the set.
	Project(x []float64)
}
