package admm

import "gonum.org/v1/gonum/floats"

// splitter is a term's way to take part in the splitting. Its state v is one or more copies of the
// variables that the term sees, and then perhaps entries of its own.
type splitter interface {
	// weights returns the metric of the state, and how many copies it begins with.
	weights() (weights []float64, copies int)
	// load sets v to the state that is a fixed point if x and the term's dual are optimal.
	load(v, x []float64, rho float64)
	// resolve sets the copies in p to the prox at v, and the term's own entries to minus their residual.
	resolve(p, v []float64, rho float64)
	// pair sets the term's point and dual from the last resolve, unless that did so.
	pair(p, v []float64, rho float64)
}

// newSplitter takes the metric that suits each variable, for those on which the term has no grip.
func newSplitter(t *term, wanted []float64) splitter {
	if t.k.rotation() {
		t.penalty = filled(t.k.size, floats.Sum(t.penalty)/float64(t.k.size))
	}
	if t.k.diagonal() || t.k.rotation() {
		return &direct{t}
	}
	if lines := newLines(t); lines != nil {
		return lines
	}
	return newGraph(t, wanted)
}

// direct splits a term whose K is a scale and at most a rotation, so that f's prox is the term's.
type direct struct{ *term }

func (d *direct) weights() ([]float64, int) {
	weights := floats.MulTo(make([]float64, d.k.size), d.k.scale, d.k.scale)
	floats.Mul(weights, d.penalty)
	return weights, 1
}

func (d *direct) load(v, x []float64, rho float64) {
	d.k.adjoint(v, d.dual)
	for i, j := range d.k.vars {
		v[i] = x[j] + v[i]/(rho*d.penalty[i]*d.k.scale[i]*d.k.scale[i])
	}
}

func (d *direct) resolve(p, v []float64, rho float64) {
	d.k.apply(d.spare, v)
	d.term.resolve(d.spare, rho)
	if d.k.diagonal() {
		floats.DivTo(p, d.point, d.k.scale)
		return
	}
	d.k.adjoint(p, d.point)
	floats.Div(p, d.k.scale)
	floats.Div(p, d.k.scale)
}

func (*direct) pair(_, _ []float64, _ float64) {}
