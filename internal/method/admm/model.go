package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
)

// action is what the owners do to their multipliers before they expand the augmented Lagrangian.
type action int

const (
	keep action = iota
	// begin takes the duals as multipliers, and a number as every term's factor on its penalty.
	begin
	// update does so too, but raises the factor of each term whose gap exceeds the number and is slow to close.
	update
	// soften does so too, but divides the factors by the number.
	soften
)

// expansion totals the augmented Lagrangian's gradient and Hessian at x, and the multipliers' squared change.
type expansion struct {
	action action
	number float64
	// skew asks for the whole matrix, as an operator needs, and not its upper triangle.
	skew bool
	at   []float64
	check

	moved            float64
	gradient, matrix []float64
}

func (e *expansion) args(f *round.Fields, n int) {
	round.Index(f, &e.action, soften+1)
	f.Number(&e.number)
	f.Flag(&e.skew)
	f.Vector(n, &e.at)
	e.question(f, n)
}

func (e *expansion) totals(f *round.Fields, n int) {
	f.Number(&e.moved)
	f.Vector(n, &e.gradient)
	if e.skew {
		f.Vector(n*n, &e.matrix)
	} else {
		f.Vector(n*(n+1)/2, &e.matrix)
	}
	e.answer(f)
}

// eachRow pairs the rows of the total's matrix with those of a full square.
func (e *expansion) eachRow(square []float64, visit func(sent, full []float64)) {
	n, rest := len(e.at), e.matrix
	for i := range n {
		full := square[i*n : (i+1)*n]
		if !e.skew {
			full = full[i:]
		}
		visit(rest[:len(full)], full)
		rest = rest[len(full):]
	}
}

func (e *expansion) serve(o *owner) {
	o.copies.pair()
	o.hessian = append(o.hessian[:0], make([]float64, o.n*o.n)...)
	for _, t := range o.terms {
		t.measure(e.at)
		t.act(e.action, e.number)
		t.differentiate()
		t.k.adjoint(t.local, t.dual)
		t.k.scatter(e.gradient, t.local)
		for i := 0; t.smooth == nil && i < len(t.dual); i++ {
			change := t.dual[i] - t.multiplier[i]
			e.moved += change * change / (t.factor * t.penalty[i])
		}
		for at, entry := range t.hessian(e.at, o.unit) {
			o.hessian[t.k.vars[at/len(t.local)]*o.n+t.k.vars[at%len(t.local)]] += entry
		}
	}
	e.eachRow(o.hessian, floats.Add)
	o.check(&e.check)
}

// act needs image to be Kx.
func (t *term) act(what action, number float64) {
	const fastEnough, raise, limit, floor = 0.03, 10, 1e16, 1e-3
	gap := 0.0
	for i, z := range t.image {
		gap = max(gap, math.Abs(z-t.point[i])/(math.Abs(z)+floor*t.length[i]))
	}
	switch {
	case t.multiplier == nil || what == begin:
		t.factor, gap = number, math.Inf(1)
	case what == keep:
		return
	case what == soften:
		t.factor = max(t.factor/number, 1/limit)
	case gap > number && gap > fastEnough*t.lastGap:
		t.factor = min(raise*t.factor, limit)
	}
	t.factor = min(t.factor, max(t.quietPenalty()/t.penalty[0], t.factor/raise/raise))
	t.multiplier, t.lastGap = slices.Clone(t.dual), gap
}

// differentiate sets point and dual from image. For a term with no gradient it leaves the prox's argument in spare.
func (t *term) differentiate() {
	if t.smooth != nil {
		copy(t.point, t.image)
		t.gradient(t.dual, t.image)
		return
	}
	for i, multiplier := range t.multiplier {
		t.spare[i] = t.image[i] + multiplier/(t.factor*t.penalty[i])
	}
	t.resolve(t.spare, t.factor)
}

// hessian returns the term's share, as a full square over the variables that it sees. It must follow differentiate.
func (t *term) hessian(x, unit []float64) []float64 {
	width, curve := len(t.local), t.slope
	square := make([]float64, width*width)
	switch jacobian := capability.Of(t.f).Jacobian(); {
	case t.smooth != nil && t.rows != nil:
		t.rows.Evaluate(0, t.spare, curve, t.image)
		return t.k.gram(curve)
	case t.coordinates != nil:
		for i := range t.coordinates {
			curve[i] = t.coordinates[i].Square
			if t.smooth == nil {
				curve[i] = lagrangian.Curvature(&t.coordinates[i], t.point[i], t.factor*t.penalty[i])
			}
		}
		return t.k.gram(curve)
	case t.smooth != nil && t.part.HasHessian() && t.k.size <= maxDense:
		part := *t.part
		part.Over = nil
		part.AddHessian(square, 1, t.k.gather(x))
	case t.smooth == nil && jacobian != nil:
		penalty := t.factor * t.penalty[0]
		lagrangian.AddHessian(square, t.k.matrix(), jacobian(t.spare, 1/penalty), penalty)
	default:
		return t.differences(square, x, unit)
	}
	simd.Symmetrise(square, width)
	return square
}

// differences serves terms with no known Hessian. Those of an operator are exact at any step. It restores the term's state.
func (t *term) differences(square, x, unit []float64) []float64 {
	share := 1e-8 // the root of the rounding balances it against the truncation
	if t.part.IsOperator() {
		share = 1
	}
	moved, dual := slices.Clone(x), slices.Clone(t.dual)
	for a, j := range t.k.vars {
		step := share * (math.Abs(x[j]) + unit[j])
		moved[j] += step
		t.measure(moved)
		moved[j] = x[j]
		t.differentiate()
		t.k.adjoint(t.local, floats.SubTo(t.slope, t.dual, dual))
		for b, change := range t.local {
			square[b*len(t.local)+a] = change / step
		}
	}
	t.measure(x)
	t.differentiate()
	return square
}

// ladder totals the augmented Lagrangian's derivative along a direction from x, at each of some step lengths.
// It leaves the terms at the last of them, so an expansion must follow.
type ladder struct{ x, direction, lengths, slopes []float64 }

func (e *ladder) args(f *round.Fields, n int) {
	f.Vector(n, &e.x, &e.direction)
	f.Rest(&e.lengths)
}

func (e *ladder) totals(f *round.Fields, _ int) { f.Vector(len(e.lengths), &e.slopes) }

func (e *ladder) serve(o *owner) {
	for _, t := range o.terms {
		t.measure(e.x)
		from := slices.Clone(t.image)
		t.k.apply(t.slope, t.k.gather(e.direction))
		for i, length := range e.lengths {
			floats.AddScaledTo(t.image, from, length, t.slope)
			t.differentiate()
			e.slopes[i] += simd.Dot(t.dual, t.slope)
		}
	}
}
