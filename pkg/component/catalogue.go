package component

import "github.com/ringsolve/ringsolve/internal/term/capability"

// entry is what every term of the catalogue must be.
type entry interface {
	capability.Term
	Proximable
}

// catalogued is how each constructor returns its term, so that the compiler checks it.
func catalogued(f entry) (Term, error) { return f, nil }

// cataloguedSet is the like for a set.
func cataloguedSet(set capability.Set) (Set, error) { return set, nil }

// nonSmooth completes a term that has no gradient.
type nonSmooth struct{}

func (nonSmooth) Hessian() capability.Hessian { return nil }

// recedesByForm completes a term whose form tells its recession function.
type recedesByForm struct{}

func (recedesByForm) Recession() capability.Recession { return nil }

// bounded completes a set that goes on in no direction.
type bounded struct{}

func (bounded) Recede(rates, _ []float64) float64 { return norm(rates) }
