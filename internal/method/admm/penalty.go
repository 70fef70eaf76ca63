package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// The entries of a modelOrder, which asks for the augmented Lagrangian's gradient and Hessian.
const (
	modelSlack = iota
	// modelSkew is positive if an operator calls for the whole matrix, and not its upper triangle.
	modelSkew
	// modelAction is an action, and modelValue its number.
	modelAction
	modelValue
	modelOrderSize
)

// action is what the owners do to their multipliers before they answer.
type action int

const (
	keep action = iota
	// begin takes the duals as multipliers, and the number as every term's factor.
	begin
	// update does so too, and stiffens each term whose gap exceeds the number and is slow to close.
	update
	// soften does so too, and divides the factors by the number.
	soften
)

// ladder is how many step lengths one round tries.
const ladder = 12

// modelSize is the length of a model's total: the multipliers' squared change, a report, and the matrix.
func modelSize(n int, skew bool) int {
	if skew {
		return 1 + reportSize(n) + n*n
	}
	return 1 + reportSize(n) + n*(n+1)/2
}

// penalty is a term's state in the augmented Lagrangian, where a term with no gradient is replaced
// by its Moreau envelope at Kx + multiplier/(factor·stiffness).
type penalty struct {
	multiplier []float64
	factor     float64
	// gap is the relative distance from Kx to the term's point, and lastGap the same at the last update.
	gap, lastGap float64
}

// quiet lowers the factor to where the rounding of x, which it magnifies, is allowed in each variable's slope.
func (t *term) quiet(x, allowed []float64) {
	const rounding, least = 2e-16, 1e-6
	bulk := t.bulk(x)
	for i, dual := range t.dual {
		magnified := dual != 0 && (t.coordinates == nil || pinned(&t.coordinates[i], t.point[i]))
		t.spare[i] = flag(magnified) * rounding * t.stiffness[i] * bulk(i)
	}
	t.spread(t.spare)
	t.factor = min(t.factor, max(1/largest(t.local, t.k.gather(allowed)), least))
}

func (t *term) act(what action, number float64) {
	const fastEnough, stiffer, limit = 0.03, 10, 1e16
	switch what {
	case keep:
		return
	case begin:
		t.factor, t.gap = number, math.Inf(1)
	case update:
		if t.gap > number && t.gap > fastEnough*t.lastGap {
			t.factor = min(stiffer*t.factor, limit)
		}
	case soften:
		t.factor = max(t.factor/number, 1/limit)
	}
	t.multiplier, t.lastGap = append(t.multiplier[:0], t.dual...), t.gap
}

// differentiate sets point and dual from image. For a term with no gradient it leaves the prox's argument in spare.
func (t *term) differentiate() {
	if t.smooth != nil {
		copy(t.point, t.image)
		t.gradient(t.dual, t.image)
		return
	}
	for i, z := range t.image {
		t.spare[i] = z + t.multiplier[i]/(t.factor*t.stiffness[i])
	}
	t.resolve(t.spare, t.factor)
}

func (o *owner) model(order, x, allowed, part []float64) {
	o.copies.pair()
	n, skew := o.n, order[modelSkew] > 0
	moved, r := cut(&part, 1), viewReport(&part, n)
	if o.hessian == nil {
		o.hessian = make([]float64, n*n)
	}
	clear(o.hessian)
	for _, t := range o.terms {
		if t.act(action(order[modelAction]), order[modelValue]); t.multiplier == nil {
			t.act(begin, 1)
		}
		if t.measure(x); t.smooth == nil && action(order[modelAction]) >= update {
			t.quiet(x, allowed)
		}
		t.differentiate()
		if operator := t.operator(); operator == nil {
			t.addHessian(o.hessian, x)
		} else if skew {
			t.addOperator(part, n, operator)
		}
		for i := 0; t.smooth == nil && i < len(t.dual); i++ {
			change := t.dual[i] - t.multiplier[i]
			moved[0] += change * change / (t.factor * t.stiffness[i])
		}
		t.report(x, order[modelSlack], r)
	}
	for i := range n {
		upper := o.hessian[i*n+i : (i+1)*n]
		if !skew {
			copy(cut(&part, n-i), upper)
			continue
		}
		floats.Add(part[i*n+i:(i+1)*n], upper)
		for j := i + 1; j < n; j++ {
			part[j*n+i] += upper[j-i]
		}
	}
}

// slopes totals the augmented Lagrangian's derivative along direction, at each of the step lengths.
// It leaves the terms' pairs at the last of them, so a model must follow before they are used.
func (o *owner) slopes(x, direction, lengths, part []float64) {
	for _, t := range o.terms {
		if t.multiplier == nil {
			t.act(begin, 1)
		}
		t.measure(x)
		t.shifted = append(t.shifted[:0], t.image...)
		t.k.apply(t.slope, t.k.gather(direction))
		for i, length := range lengths {
			floats.AddScaledTo(t.image, t.shifted, length, t.slope)
			t.differentiate()
			part[i] += simd.Dot(t.dual, t.slope)
		}
	}
}
