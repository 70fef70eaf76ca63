package admm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// maxMemory is the longest history that Anderson acceleration keeps.
const maxMemory = 20

// The entries of a stepOrder, which tells the owners how to make their next state.
const (
	stepRho = iota
	// stepSlack is positive if the owners are to check x first.
	stepSlack
	// stepSlot is where x's cycle goes in the history. At −1 the state is loaded from x and the duals.
	stepSlot
	// stepKept counts the slots in use, that one included.
	stepKept
	// stepMix is the first of the weights with which the slots' plain steps are mixed.
	stepMix
	stepOrderSize = stepMix + maxMemory
)

// The scalars of a step's total. With d = x − p, all products are in the state's metric.
const (
	// stepSquare is ‖d‖², and stepForce is ‖v − p‖² over the copies.
	stepSquare = iota
	stepForce
	// stepProducts is the first of the products of d with the slots' residuals.
	stepProducts
	stepScalars = stepProducts + maxMemory
)

// stepSize is the length of a step's total: the scalars, Σ weight·d and Σ weight·(v − p) for each variable, and any report.
func stepSize(n int, checked bool) int {
	return stepScalars + 2*n + int(flag(checked))*reportSize(n)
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
	// For each slot of the history: the residual, and the plain step v + residual.
	residuals, steps [maxMemory][]float64

	x, offsets, forces, spare []float64
}

func newCopies(terms []*term, wanted []float64) *copies {
	n := len(wanted)
	c := &copies{x: make([]float64, n+1), offsets: make([]float64, n+1), forces: make([]float64, n+1)}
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

// step ends the cycle that gave x, and begins the next.
func (o *owner) step(order, x, part []float64) {
	c, rho := o.copies, order[stepRho]
	sums, offsets, forces := cut(&part, stepScalars), cut(&part, o.n), cut(&part, o.n)
	if slack := order[stepSlack]; slack > 0 {
		o.check(x, slack, viewReport(&part, o.n))
	}
	copy(c.x, x)
	slot, kept := int(order[stepSlot]), min(max(int(order[stepKept]), 0), maxMemory)
	if slot < 0 || slot >= kept {
		c.pair()
		c.each(func(s splitter, _, v []float64) { s.load(v, x, rho) })
		kept = 0
	} else {
		c.advance(slot, order[stepMix:stepMix+kept])
	}
	c.each(func(s splitter, p, v []float64) { s.resolve(p, v, rho) })
	c.rho = rho

	clear(c.offsets)
	clear(c.forces)
	square, force := 0.0, 0.0
	for e, j := range c.index {
		weight, offset := c.weight[e], c.x[j]-c.p[e]
		c.spare[e] = weight * offset
		square += weight * offset * offset
		if int(j) < o.n {
			pull := c.v[e] - c.p[e]
			c.offsets[j] += weight * offset
			c.forces[j] += weight * pull
			force += weight * pull * pull
		}
	}
	sums[stepSquare], sums[stepForce] = square, force
	copy(offsets, c.offsets)
	copy(forces, c.forces)
	for slot := range kept {
		sums[stepProducts+slot] = simd.Dot(c.spare, c.residuals[slot])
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
