package admm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// maxMemory is the longest history that Anderson acceleration keeps.
const maxMemory = 20

// step ends the cycle that gave the mean next, and begins another.
type step struct {
	rho  float64
	next []float64
	// The cycle goes into a slot of the history, and the new state is a mix of the slots' plain steps.
	// With no mix it is loaded from next and the duals or, if anchoring is positive, is Halpern's.
	slot      int
	mix       []float64
	anchoring float64
	check

	// With d = next − p, and in the state's metric: ‖d‖², ‖v − p‖² over the copies, and d's products with the slots' residuals.
	square, pullSquare float64
	products           []float64
	// offsets is Σ weight·d for each variable, and pulls is Σ weight·(v − p).
	offsets, pulls []float64
}

func (e *step) args(f *round.Fields, n int) {
	f.Number(&e.rho, &e.anchoring)
	round.Index(f, &e.slot, maxMemory)
	f.Vector(n, &e.next)
	e.question(f, n)
	f.Rest(&e.mix)
	f.Require(len(e.mix) <= maxMemory && (e.slot < len(e.mix) || len(e.mix) == 0))
}

func (e *step) totals(f *round.Fields, n int) {
	f.Number(&e.square, &e.pullSquare)
	f.Vector(len(e.mix), &e.products)
	f.Vector(n, &e.offsets, &e.pulls)
	e.answer(f)
}

// copies is an owner's state in the splitting: every term's, end to end.
type copies struct {
	splitters []splitter
	ends      []int
	// index is the variable that an entry copies, or n for a term's own entry, whose x is 0.
	index  []int32
	weight []float64
	v, p   []float64
	rho    float64
	// anchor is v as it was last loaded.
	anchor []float64
	// For each slot of the history: the residual, and the plain step v + residual.
	residuals, steps [maxMemory][]float64

	x, spare []float64
}

func newCopies(terms []*term, wanted []float64) *copies {
	n := len(wanted)
	c := &copies{x: make([]float64, n+1)}
	for _, t := range terms {
		s := newSplitter(t, wanted)
		weights, count := s.weights()
		c.splitters, c.weight = append(c.splitters, s), append(c.weight, weights...)
		for range count {
			for _, j := range t.k.vars {
				c.index = append(c.index, int32(j))
			}
		}
		for len(c.index) < len(c.weight) {
			c.index = append(c.index, int32(n))
		}
		c.ends = append(c.ends, len(c.weight))
	}
	size := len(c.weight)
	c.v, c.p, c.spare = make([]float64, size), make([]float64, size), make([]float64, size)
	return c
}

func (c *copies) each(visit func(s splitter, p, v []float64)) {
	from := 0
	for i, to := range c.ends {
		visit(c.splitters[i], c.p[from:to], c.v[from:to])
		from = to
	}
}

// pair brings the terms' points and duals up to date with the last step, once.
func (c *copies) pair() {
	if c.rho > 0 {
		c.each(func(s splitter, p, v []float64) { s.pair(p, v, c.rho) })
	}
	c.rho = 0
}

func (e *step) serve(o *owner) {
	c := o.copies
	o.check(&e.check)
	copy(c.x, e.next)
	switch {
	case len(e.mix) > 0:
		c.advance(e.slot, e.mix)
	case e.anchoring > 0:
		for k, anchor := range c.anchor {
			reflected := c.v[k] + 2*(c.x[c.index[k]]-c.p[k])
			c.v[k] = reflected + e.anchoring*(anchor-reflected)
		}
	default:
		c.pair()
		c.each(func(s splitter, _, v []float64) { s.load(v, e.next, e.rho) })
		c.anchor = append(c.anchor[:0], c.v...)
	}
	c.each(func(s splitter, p, v []float64) { s.resolve(p, v, e.rho) })
	c.rho = e.rho

	square, pullSquare := 0.0, 0.0
	for k, j := range c.index {
		weight, offset := c.weight[k], c.x[j]-c.p[k]
		c.spare[k] = weight * offset
		square += weight * offset * offset
		if int(j) < o.n {
			pull := c.v[k] - c.p[k]
			e.offsets[j] += weight * offset
			e.pulls[j] += weight * pull
			pullSquare += weight * pull * pull
		}
	}
	e.square, e.pullSquare = square, pullSquare
	for slot := range e.products {
		e.products[slot] = simd.Dot(c.spare, c.residuals[slot])
	}
}

// advance records the cycle in a slot, and sets v to a mix of the slots' plain steps.
func (c *copies) advance(slot int, mix []float64) {
	for s := range mix {
		if c.steps[s] == nil {
			c.residuals[s], c.steps[s] = make([]float64, len(c.v)), make([]float64, len(c.v))
		}
	}
	residual, step := c.residuals[slot], c.steps[slot]
	for e, j := range c.index {
		residual[e] = c.x[j] - c.p[e]
		step[e] = c.v[e] + residual[e]
	}
	// The weights add up to 1. Mixing differences keeps large ones from magnifying the rounding of v.
	copy(c.v, step)
	for s, weight := range mix {
		if s != slot && weight != 0 {
			simd.Axpy(c.v, weight, floats.SubTo(c.spare, c.steps[s], step))
		}
	}
}
