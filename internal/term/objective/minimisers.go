package objective

import (
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Minimisers returns the indicator of the part's minimisers, or of an operator's zeros, among n variables.
//
// Through a transform L that is not onto, a term that is not quadratic gives {x : Lx minimises the term}.
// That set is the minimisers if it has any point, which the caller must find out.
func (p *Part) Minimisers(int) (indicator Part, err error) {
	indicator = Part{Kind: p.Kind, Origin: p.Origin, Label: p.Label, Over: p.Over, Scale: p.Scale, Transform: p.Transform}
	term := p.Term
	if p.Form().Envelope == nil && p.Transform != nil && !p.Transform.Orthonormal() && p.absorbed() != nil {
		term, indicator.Scale, indicator.Transform = p.absorbed(), nil, nil
	}
	set, err := capability.Of(term).Minimisers()
	if err != nil {
		return Part{}, err
	}
	indicator.Term, err = component.Indicator(set)
	return indicator, err
}
