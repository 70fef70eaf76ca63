package newton

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Prefix starts the names of this method's ops.
const Prefix = "newton"

// opExpand takes a request, and totals a tally for each of its probes and rays.
const opExpand = Prefix + ".expand"

// opMeasure is opExpand, but the sites sum the sizes of the model's parts too. Those that opExpand leaves to the
// coordinator cost no pass, but are a bound that a far-out cell makes loose. Released workers lack it.
const opMeasure = Prefix + ".measure"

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
	frame   centring.Frame
	// centreRows asks the sites to centre the model's rows before they sum them, not after.
	centreRows bool
	// measured reports that the op is opMeasure.
	measured bool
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

// addFinalSlope adds a term's final slope to the answer to a ray. A total cannot be infinite, so such a slope counts as steep.
func addFinalSlope(sums []float64, slope float64) {
	const steep = 1e20
	if !(slope < steep) {
		slope = steep
	}
	sums[raySlope] += slope
	sums[raySize] += math.Abs(slope)
}

// layout is the request's form in a round. Released workers read it, so it cannot change.
func (q *request) layout(n int) round.Layout {
	const maxProbes = 64
	return func(f *round.Fields) {
		shifted, advancing := q.frame.Shift != nil, q.from != nil
		q.weights.layout(f)
		f.Number(&q.smoothing)
		round.Index(f, &q.frame.Pivot, n)
		f.Flag(&shifted, &q.centreRows, &advancing)
		round.Length(f, &q.probes, maxProbes)
		round.Length(f, &q.rays, maxProbes)
		f.Require(len(q.probes) > 0 && (shifted || !q.centreRows))
		if shifted {
			f.Vector(n, &q.frame.Shift)
		}
		if advancing {
			f.Vector(n, &q.from, &q.move)
		}
		for k := range q.probes {
			round.Index(f, &q.probes[k].detail, withDuals+1)
			f.Vector(n, &q.probes[k].x)
		}
		for k := range q.rays {
			f.Vector(n, &q.rays[k])
		}
	}
}

func (w *Weights) layout(f *round.Fields) {
	f.Number(&w.Model, &w.Terms)
	f.Require(w.Model >= 0 && w.Terms >= 0)
}

// answer has the totals for a request.
type answer struct {
	tallies []tally
	rays    [][]float64
}

// answer returns an empty answer and its layout, for Hessians of the given length.
func (q *request) answer(n, hessianLength int) (answer, round.Layout) {
	a := answer{make([]tally, len(q.probes)), make([][]float64, len(q.rays))}
	return a, func(f *round.Fields) {
		for k, p := range q.probes {
			t := &a.tallies[k]
			f.Vector(headLength, &t.head)
			if p.detail != valueOnly {
				f.Vector(n, &t.gradient, &t.size)
			}
			if p.detail == withHessian {
				f.Vector(hessianLength, &t.hessian)
			}
		}
		for k := range a.rays {
			f.Vector(rayLength, &a.rays[k])
		}
	}
}

func (q *request) answerLength(n, hessianLength int) int {
	_, layout := q.answer(n, hessianLength)
	return round.Size(layout)
}

// view cuts up a buffer of the answer's length.
func (q *request) view(buffer []float64, n, hessianLength int) answer {
	a, layout := q.answer(n, hessianLength)
	_ = round.Decode(buffer, layout) // only another length could fail
	return a
}

func (q *request) wantsHessian() bool {
	return slices.ContainsFunc(q.probes, func(p probe) bool { return p.detail == withHessian })
}

// count adds 1 to a total if the condition holds.
func count(total *float64, condition bool) {
	if condition {
		*total++
	}
}
