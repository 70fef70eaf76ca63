// Package capability says what the methods may ask of a term or a set.
//
// Everything in the catalogue is a [Term] or a [Set], so the compiler finds what a new one lacks. An operation
// that a term may be without is a method that returns a function, or nil. A user's own term or set, which has only
// package component's methods, is adapted by [Of] or [OfSet].
package capability

import "errors"

// Function, Proximable and Projector repeat component's Term, Proximable and Set, which this package cannot import.
type (
	// Function is any term.
	Function interface{ Value(x []float64) float64 }
	// Proximable is a term with a prox.
	Proximable interface {
		Function
		Prox(x []float64, step float64)
	}
	// Projector is any set.
	Projector interface{ Project(x []float64) }
)

// Term is all that is known of a term, besides its prox and its gradient.
type Term interface {
	Function
	// Size is the length of the argument, or 0 for any.
	Size() int
	Form() Form
	// Hessian is nil unless the term is a smooth function.
	Hessian() Hessian
	// Jacobian and InMetric are nil unless they have closed forms.
	Jacobian() Jacobian
	InMetric() MetricProx
	// Recession is nil where it follows from the form, as it does from all but Set, Groups and MaxNorm.
	Recession() Recession
	// Minimisers returns argmin f or an operator's zeros, else [ErrNoMinimiser] or [ErrUnknownMinimisers].
	Minimisers() (Set, error)
}

// Set is all that is known of a set.
type Set interface {
	Projector
	// Size is the length of its points, or 0 for any.
	Size() int
	Form() SetForm
	// Jacobian and InMetric are those of its indicator's prox, and nil unless they have closed forms.
	Jacobian() Jacobian
	InMetric() MetricProx
	// Recede returns the distance from the rates to the set's recession cone. slack is as for a [Recession].
	Recede(rates, slack []float64) float64
}

// Hessian adds scale·∇²f(x), generalised where the gradient has kinks, to the upper triangle of the row-major square dst.
type Hessian func(dst []float64, scale float64, x []float64)

// Jacobian returns a generalised Jacobian at x of the prox of step·f.
type Jacobian func(x []float64, step float64) LowRank

// MetricProx replaces x by the y that minimises f(y) + Σ (yⱼ − xⱼ)²/(2·steps[j]), for positive steps.
type MetricProx func(x, steps []float64)

// Recession returns the slope that a term ends with as its argument moves for ever at these rates, which may be +Inf
// (Rockafellar, Convex Analysis, section 8). Each rate is known only to within its slack, and whatever that could
// explain counts as 0.
type Recession func(rates, slack []float64) float64

// Why a term's minimisers cannot be given.
var (
	ErrNoMinimiser       = errors.New("the term has no minimiser")
	ErrUnknownMinimisers = errors.New("the term's minimisers are not known without iteration")
)
