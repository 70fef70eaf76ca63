package objective

import (
	"errors"

	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Why a part's minimisers cannot be given.
var (
	ErrNoMinimiser       = errors.New("the term has no minimiser")
	ErrUnknownMinimisers = errors.New("the term's minimisers are not known without iteration")
)

// Minimisers returns the indicator of the part's minimisers, or of an operator's zeros, among n variables.
//
// Through a transform L that is not onto, a term that is not quadratic gives {x : Lx minimises the term}.
// That set is the minimisers if it has any point, which the caller must find out.
func (p *Part) Minimisers(int) (indicator Part, err error) {
	indicator = Part{Kind: p.Kind, Origin: p.Origin, Label: p.Label, Over: p.Over, Scale: p.Scale, Transform: p.Transform}
	term := p.Term
	if envelope, ok := term.(capability.Envelope); ok {
		term, _ = envelope.Enveloped()
	} else if p.Transform != nil && !p.Transform.Orthonormal() && p.absorbed() != nil {
		term, indicator.Scale, indicator.Transform = p.absorbed(), nil, nil
	}
	set, err := minimisers(term)
	if err != nil {
		return Part{}, err
	}
	indicator.Term, err = component.Indicator(set)
	return indicator, err
}

func minimisers(term component.Term) (component.Set, error) {
	if sized, ok := term.(capability.Sized); ok && (is[capability.Quadratic](term) || is[capability.Operator](term)) {
		if !affine.Affordable(sized.Size(), sized.Size()) {
			return nil, ErrUnknownMinimisers
		}
	}
	switch term := term.(type) {
	case capability.Minimised:
		set, exists := term.Minimisers()
		if !exists {
			return nil, ErrNoMinimiser
		}
		return set, nil
	case capability.Loss:
		rows := term.Rows()
		if rows.Weight == 0 {
			return new(affine.Set), nil
		}
		if rows.Loss.Traits().Shape == datafit.Quadratic && affine.Affordable(rows.Matrix.Dims()) {
			rows = rows.Whitened()
			return affine.LeastSquares(rows.Matrix, rows.Target), nil
		}
	}
	return nil, ErrUnknownMinimisers
}
