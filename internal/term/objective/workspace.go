package objective

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// workspace is what a part derives from its fields, on first use.
type workspace struct {
	owner *Part
	place *placement
	// leading reports that the term's argument is the start of x itself.
	leading bool
	// argument and image are as long as the term's argument, and seen as the variables that it sees.
	argument, image, seen []float64

	prox     func(x []float64, step float64)
	hessian  []float64
	formed   *matrix.Dense
	combined []float64
}

func (p *Part) workspace(n int) *workspace {
	if w := p.work; w != nil && w.owner == p && w.place.n == n {
		return w
	}
	w := &workspace{owner: p, place: p.placement(n)}
	w.leading = p.Scale == nil && p.Transform == nil && isLeading(p.Over)
	rows, _ := w.place.Dims()
	if !w.leading {
		w.argument, w.image, w.seen = make([]float64, rows), make([]float64, rows), make([]float64, w.place.width())
	}
	p.work = w
	return w
}

func isLeading(over []int) bool {
	for k, j := range over {
		if j != k {
			return false
		}
	}
	return true
}

// at returns the term's argument at x. It may be x's own storage.
func (w *workspace) at(x []float64) []float64 {
	if w.leading {
		return x[:w.place.width()]
	}
	w.place.Apply(w.argument, x)
	return w.argument
}

// borrow returns the variables that the term sees, unscaled, for giveBack to store again.
func (w *workspace) borrow(x []float64) []float64 {
	if w.leading {
		return x[:w.place.width()]
	}
	gather(w.seen, x, w.place.over)
	return w.seen
}

func (w *workspace) giveBack(x []float64) {
	if !w.leading {
		scatter(x, w.seen, w.place.over)
	}
}

// Rescaled returns the part as a function of u, where x = factors ∘ u. The two share their term.
// The factors are positive, one for each of the problem's variables; nil means ones.
func (p *Part) Rescaled(factors []float64) Part {
	rescaled := *p
	rescaled.work, rescaled.absorption = nil, nil
	if factors == nil {
		return rescaled
	}
	place := placement{n: len(factors), over: p.Over, scale: p.Scale}
	rescaled.Scale = make([]float64, place.width())
	place.gather(rescaled.Scale, factors)
	// A scale times its own reciprocal is within rounding of 1, and then the plain prox serves.
	if !slices.ContainsFunc(rescaled.Scale, func(s float64) bool { return s < 1-0x1p-51 || s > 1+0x1p-51 }) {
		rescaled.Scale = nil
	}
	return rescaled
}

// mapping returns the scale and the transform, on the variables that the term sees. One must be set.
func (p *Part) mapping() *placement {
	width := len(p.Scale)
	if p.Transform != nil {
		_, width = p.Transform.Dims()
	}
	return p.local().placement(width)
}

// local returns the part as a function of just the variables that it sees.
func (p *Part) local() *Part {
	return &Part{Kind: p.Kind, Origin: p.Origin, Term: p.Term, Scale: p.Scale, Transform: p.Transform}
}
