package newton

import (
	"errors"
	"math"

	"github.com/ringsolve/ringsolve/internal/method/subproblem"
)

// Prefix starts the names of this method's ops.
const Prefix = "newton"

// opExpand takes a request, and totals a tally for each of its probes and rays.
const opExpand = Prefix + ".expand"

// detail says how much is wanted at a point.
type detail int

const (
	valueOnly detail = iota
	withGradient
	withHessian
	// withDuals is withGradient, but a row with a kink gives its dual in place of its smoothed slope.
	withDuals
)

type probe struct {
	x      []float64
	detail detail
}

// request is one round's questions to the sites.
type request struct {
	weights Weights
	frame   subproblem.Frame
	// centreRows asks the sites to centre the model's rows before they sum them, not after.
	centreRows bool
	// smoothing is how much of the objective each row with a kink may be off by.
	smoothing float64
	probes    []probe
	// If from is set, the rows' duals first follow the Newton step move from there.
	from, move []float64
	// rays are directions in the frame, tested from the first probe.
	rays [][]float64
}

// The numbers that head a tally.
const (
	// sumSmoothed is the objective with kinks smoothed, sumExact without, and sumModel the model's
	// share of the latter before its weight.
	sumSmoothed = iota
	sumExact
	sumModel
	// sumSlopes is the mean square of the model's slopes, before its weight.
	sumSlopes
	// Of the rows with a kink: their number, their loss, the size of the numbers that this was
	// found from, and how far the slopes that they gave are from being subgradients.
	sumKinks
	sumKinkLoss
	sumKinkSize
	sumKinkGap
	// sumVarying counts the terms whose Hessian depends on the point, and sumDuals those with duals.
	sumVarying
	sumDuals
	headLength
)

// tally is the answer to one probe. Which slices it has depends on the detail.
type tally struct {
	head []float64
	// size is the size of the parts that each entry of gradient was summed from.
	gradient, size, hessian []float64
}

// The numbers that answer a ray: the squared margins along it of the rows whose loss rises and of
// those whose loss falls without reaching its limit; how many other terms rise; and the final slope
// of all the terms, with the size of its parts.
const (
	rayWrong = iota
	rayGain
	rayRises
	raySlope
	raySize
	rayLength
)

// addFinalSlope adds a term's final slope to the answer to a ray. A term that curves upwards counts as steep.
func addFinalSlope(sums []float64, slope float64) {
	const steep = 1e20
	if !(slope < steep) {
		slope = steep
	}
	sums[raySlope] += slope
	sums[raySize] += math.Abs(slope)
}

// answer is a view of a buffer.
type answer struct {
	tallies []tally
	rays    [][]float64
}

// triangle is how many entries of a Hessian travel.
func triangle(n int) int { return n * (n + 1) / 2 }

func (d detail) length(n, hessianLength int) int {
	switch d {
	case valueOnly:
		return headLength
	case withHessian:
		return headLength + 2*n + hessianLength
	}
	return headLength + 2*n
}

func (q *request) answerLength(n, hessianLength int) int {
	length := rayLength * len(q.rays)
	for _, p := range q.probes {
		length += p.detail.length(n, hessianLength)
	}
	return length
}

func (q *request) view(buffer []float64, n, hessianLength int) answer {
	in := reader{rest: buffer}
	a := answer{tallies: make([]tally, len(q.probes)), rays: make([][]float64, len(q.rays))}
	for k, p := range q.probes {
		t := &a.tallies[k]
		if t.head = in.take(headLength); p.detail != valueOnly {
			t.gradient, t.size = in.take(n), in.take(n)
		}
		if p.detail == withHessian {
			t.hessian = in.take(hessianLength)
		}
	}
	for k := range a.rays {
		a.rays[k] = in.take(rayLength)
	}
	return a
}

func (q *request) wantsHessian() bool {
	for _, p := range q.probes {
		if p.detail == withHessian {
			return true
		}
	}
	return false
}

func flag(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

func (q *request) encode() []float64 {
	args := []float64{
		q.weights.Model, q.weights.Terms, q.smoothing, float64(q.frame.Pivot), flag(q.frame.Shift != nil),
		flag(q.centreRows), flag(q.from != nil), float64(len(q.probes)), float64(len(q.rays)),
	}
	args = append(append(append(args, q.frame.Shift...), q.from...), q.move...)
	for _, p := range q.probes {
		args = append(append(args, float64(p.detail)), p.x...)
	}
	for _, ray := range q.rays {
		args = append(args, ray...)
	}
	return args
}

var errMalformed = errors.New("a newton round is malformed; run the same version at the coordinator and the sites")

func decode(args []float64, n int) (*request, error) {
	const maxProbes = 64
	in := reader{rest: args}
	q := &request{weights: Weights{in.number(), in.number()}, smoothing: in.number()}
	q.frame.Pivot = in.below(n)
	shifted, centred, advancing := in.number() != 0, in.number() != 0, in.number() != 0
	q.probes, q.rays = make([]probe, in.below(maxProbes)), make([][]float64, in.below(maxProbes))
	if shifted {
		q.frame.Shift, q.centreRows = in.take(n), centred
	}
	if advancing {
		q.from, q.move = in.take(n), in.take(n)
	}
	for k := range q.probes {
		q.probes[k] = probe{detail: detail(in.below(int(withDuals) + 1)), x: in.take(n)}
	}
	for k := range q.rays {
		q.rays[k] = in.take(n)
	}
	if in.failed || len(in.rest) > 0 || len(q.probes) == 0 || !(q.weights.Model >= 0 && q.weights.Terms >= 0) {
		return nil, errMalformed
	}
	return q, nil
}

// reader cuts a list of numbers up. Past the end it fails, and gives zeros.
type reader struct {
	rest   []float64
	failed bool
}

func (r *reader) take(count int) []float64 {
	if len(r.rest) < count {
		r.failed = true
		return make([]float64, count)
	}
	taken := r.rest[:count:count]
	r.rest = r.rest[count:]
	return taken
}

func (r *reader) number() float64 { return r.take(1)[0] }

func (r *reader) below(limit int) int {
	if v := r.number(); v >= 0 && v < float64(limit) {
		return int(v)
	}
	r.failed = true
	return 0
}
