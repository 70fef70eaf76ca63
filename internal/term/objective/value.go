package objective

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Value returns the part's value at x.
func (p *Part) Value(x []float64) float64 { return p.Term.Value(p.workspace(len(x)).at(x)) }

// Form returns that of the part's term.
func (p *Part) Form() capability.Form { return capability.FormOf(p.Term) }

// SetForm returns the form of an indicator's set, and none for any other part.
func (p *Part) SetForm() capability.SetForm {
	if set := p.Form().Set; set != nil {
		return set.Form()
	}
	return capability.SetForm{}
}

// IsIndicator reports whether the part is 0 on a set and +∞ elsewhere.
func (p *Part) IsIndicator() bool { return p.Form().Set != nil }

// IsOperator reports whether the part's gradient is a monotone map and no function's.
func (p *Part) IsOperator() bool { return p.Form().Operator != nil }

func is[Trait any](term component.Term) bool {
	_, ok := term.(Trait)
	return ok
}

// Distance returns how far the argument of an indicator lies from its set, and 0 for any other part.
func (p *Part) Distance(x []float64) float64 {
	set := p.Form().Set
	if set == nil {
		return 0
	}
	w := p.workspace(len(x))
	argument := w.at(x)
	w.image = append(w.image[:0], argument...)
	set.Project(w.image)
	return floats.Distance(argument, w.image, 2)
}

// WithoutEnvelope returns the term inside the part's envelope and that envelope's parameter.
// With no envelope it returns the term itself, or nil if that has no prox, and 0.
func (p *Part) WithoutEnvelope() (f component.Proximable, mu float64) {
	if envelope := p.Form().Envelope; envelope != nil {
		return envelope.Inner, envelope.Mu
	}
	f, _ = p.Term.(component.Proximable)
	return f, 0
}

// Evaluate returns the sum of the parts at x less the indicators, and the root of the sum of
// the squared distances to those.
func Evaluate(parts []Part, x []float64) (value, distance float64) {
	for i := range parts {
		if part := &parts[i]; part.IsIndicator() {
			distance = math.Hypot(distance, part.Distance(x))
		} else {
			value += part.Value(x)
		}
	}
	return value, distance
}
