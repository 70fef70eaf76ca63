package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// The scalars of a report, each a sum over terms.
const (
	sumObjective = iota
	// sumModel is the model's loss where it is the constraint.
	sumModel
	// sumGaps and sumViolations add the squared relative distances from Kx to each term's point, and to each set.
	sumGaps
	sumViolations
	// sumStrays is sumViolations in units, however large x is.
	sumStrays
	// sumExcess is the duality gap of the terms' pairs, and sumWorth what it is measured against.
	sumExcess
	sumWorth
	// sumSeparation is Σ nᵀ(Kx − point) over the sets' normals n.
	sumSeparation
	reportScalars
)

// report is what the owners know of one x.
type report struct {
	sums []float64
	// gradient is a subgradient of the whole problem, size the size of its parts, and normal the sets' share.
	gradient, size, normal []float64
}

func reportSize(n int) int { return reportScalars + 3*n }

func viewReport(buffer *[]float64, n int) report {
	return report{sums: cut(buffer, reportScalars), gradient: cut(buffer, n), size: cut(buffer, n), normal: cut(buffer, n)}
}

// maxBulk, in lengths, limits the rounding that a large x excuses, so that running away never passes for converging.
const maxBulk = 1e8

// check reports on x: with the gradient there of each smooth term, and the last pair of each other.
// slack is the share of a part's size that counts even where its value is 0.
func (o *owner) check(x []float64, slack float64, r report) {
	o.copies.pair()
	for _, t := range o.terms {
		t.measure(x)
		t.report(x, slack, r)
	}
}

// report needs image to be Kx.
func (t *term) report(x []float64, slack float64, r report) {
	bulk := t.bulk(x)
	slope := t.dual
	if t.smooth != nil {
		slope = t.slope
		t.gradient(slope, t.image)
	}
	t.k.adjoint(t.local, slope)
	t.k.scatter(r.gradient, t.local)
	if t.isSet {
		t.k.scatter(r.normal, t.local)
	}
	t.reportValue(slope, bulk, r)
	if t.smooth != nil {
		t.wobble(bulk, slack)
	} else {
		t.reportGap(bulk, slack, r)
	}
	// spare now has the size of each entry's slope.
	for i, size := range t.spare {
		r.sums[sumWorth] += slack * size * (bulk(i) + 0.01*t.length[i])
	}
	t.spread(t.spare)
	t.k.scatter(r.size, t.local)
}

// spread sets local to the size of Kᵀy for a y with entries of the given sizes, whatever their signs.
func (t *term) spread(sizes []float64) {
	switch {
	case t.k.diagonal():
		floats.MulTo(t.local, t.k.norms, sizes)
	case t.k.rows == nil && t.uneven():
		// A column of a transform meets few entries, whose slopes may be far below the usual one.
		for j, square := range t.k.columnSquares(floats.MulTo(make([]float64, len(sizes)), sizes, sizes)) {
			t.local[j] = math.Sqrt(square)
		}
	default:
		floats.ScaleTo(t.local, rms(sizes), t.k.norms)
	}
}

// bulk returns the size of what is added up in each entry of Kx, which sets its rounding.
func (t *term) bulk(x []float64) func(i int) float64 {
	if t.k.diagonal() {
		return func(i int) float64 { return min(math.Abs(t.image[i]), maxBulk*t.length[i]) }
	}
	floats.MulTo(t.local, t.k.norms, t.k.gather(x))
	lengths := min(math.Sqrt(simd.Dot(t.local, t.local)/simd.Dot(t.length, t.length)), maxBulk)
	return func(i int) float64 { return lengths * t.length[i] }
}

func (t *term) reportValue(slope []float64, bulk func(int) float64, r report) {
	if t.isSet {
		if loss, held := t.f.(*margins); held {
			r.sums[sumModel] += loss.Value(t.image)
		}
		return
	}
	value := t.f.Value(t.image)
	if t.smooth == nil {
		atPoint := t.f.Value(t.point)
		if math.IsInf(value, 1) {
			// The term has a domain, and x is as near to it as the gap says.
			value = atPoint
		}
		r.sums[sumExcess] += t.beyondRounding(bulk) * math.Abs(value-atPoint-t.lead())
	}
	r.sums[sumObjective] += value
	if t.part.IsOperator() {
		value = math.Sqrt(simd.Dot(slope, slope) * simd.Dot(t.image, t.image))
	}
	r.sums[sumWorth] += math.Abs(value)
}

// beyondRounding returns 0 if Kx is the term's point but for rounding, and else 1.
// Where the least objective is 0, that rounding is all of it, and would be all of the duality gap too.
func (t *term) beyondRounding(bulk func(int) float64) float64 {
	const rounding = 1e-14
	for i, length := range t.length {
		if !(math.Abs(t.image[i]-t.point[i]) <= rounding*(bulk(i)+length)) {
			return 1
		}
	}
	return 0
}

// lead returns dualᵀ(Kx − point).
func (t *term) lead() float64 {
	sum := 0.0
	for i, dual := range t.dual {
		sum += dual * (t.image[i] - t.point[i])
	}
	return sum
}

// leadRounding bounds the error of lead: a point is only as exact as the prox's argument.
func (t *term) leadRounding() float64 {
	argument := rms(t.point) + rms(floats.DivTo(t.spare, t.dual, t.stiffness))/t.resolvedAt
	return 1e-15 * argument * floats.Norm(t.dual, 1)
}

// wobble sets spare to the size of the gradient, plus what a relative change of slack in x does to it.
func (t *term) wobble(bulk func(int) float64, slack float64) {
	random := newRandom()
	for i, z := range t.image {
		t.spare[i] = z + slack*(bulk(i)+1e-3*t.length[i])*jitter(random)
	}
	t.shifted = append(t.shifted[:0], t.spare...)
	t.gradient(t.spare, t.shifted)
	for i, slope := range t.slope {
		t.spare[i] = math.Abs(slope) + math.Abs(t.spare[i]-slope)
	}
}

// reportGap adds how far Kx is from the term's point and set, and sets spare to the size of the slopes.
func (t *term) reportGap(bulk func(int) float64, slack float64, r report) {
	reach := 0.0
	for i, length := range t.length {
		reach = max(reach, bulk(i)/length)
	}
	// Each entry is measured against the largest, but one that is running away excuses no other.
	const excused = 10
	size, floor := largest(t.image, t.length), slack*max(1, reach)
	relative := func(offset []float64) (worst float64) {
		for i, length := range t.length {
			worst = max(worst, math.Abs(offset[i])/(min(size*length, math.Abs(t.image[i])+excused*length)+floor*length))
		}
		return worst
	}
	t.gap = relative(floats.SubTo(t.spare, t.image, t.point))
	r.sums[sumGaps] += t.gap * t.gap
	if t.isSet {
		lead := t.lead()
		r.sums[sumSeparation] += lead - t.leadRounding()
		r.sums[sumExcess] += math.Abs(lead)
		copy(t.spare, t.image)
		t.project(t.spare)
		floats.Sub(t.spare, t.image)
		stray, violation := largest(t.spare, t.length), relative(t.spare)
		r.sums[sumStrays] += stray * stray
		r.sums[sumViolations] += violation * violation
	}
	for i, dual := range t.dual {
		t.spare[i] = math.Abs(dual) + flag(dual != 0)*slack*t.stiffness[i]*t.length[i]
	}
}

// reading is the coordinator's summary of a report.
type reading struct {
	objective, model float64
	// dual is the relative size of the subgradient, primal that of the gaps, and excess the relative duality gap.
	dual, primal, excess float64
	// violation is the relative distance to the sets, and stray the same in units.
	violation, stray float64
	// clearance is a proven lower bound, in units, on the distance from x to any point of all the sets.
	clearance float64
}

func (r report) read(unit []float64) reading {
	pull := 0.0
	for j, normal := range r.normal {
		// A sum is known only to within its rounding.
		pull += (math.Abs(normal) + 1e-16*r.size[j]) * unit[j]
	}
	return reading{
		objective: r.sums[sumObjective], model: r.sums[sumModel],
		dual: largest(r.gradient, r.size), primal: math.Sqrt(r.sums[sumGaps]), excess: ratio(r.sums[sumExcess], r.sums[sumWorth]),
		violation: math.Sqrt(r.sums[sumViolations]), stray: math.Sqrt(r.sums[sumStrays]),
		clearance: ratio(r.sums[sumSeparation], pull),
	}
}

// residual is infinite where something overflowed.
func (r reading) residual() float64 {
	if worst := max(r.dual, r.primal, r.excess); !math.IsNaN(worst) {
		return worst
	}
	return math.Inf(1)
}

func (r reading) worst() float64 { return max(r.residual(), r.violation) }
