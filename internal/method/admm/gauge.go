package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A term is gauged before the first cycle: how large it expects each variable to be, and how hard
// it pulls over such a distance. Steps and residuals are then free of the problem's units.

// idle is the stiffness of an entry that a term leaves free, as a share of the others'.
const idle = 1e-6

// measureLengths sets length from the variables' units.
func (t *term) measureLengths(unit []float64) {
	seen := t.k.gather(unit)
	t.length = t.k.rowSquares(floats.MulTo(t.local, seen, seen))
	var mean geometric
	for i, square := range t.length {
		t.length[i] = math.Sqrt(square)
		mean.add(t.length[i])
	}
	for i, length := range t.length {
		if length == 0 {
			t.length[i] = mean.or(1)
		}
	}
}

// weigh sets a function's stiffness and adds its curvature in each variable to metric.
// It reports false for a function that is 0 wherever it was tried.
func (t *term) weigh(metric []float64) bool {
	t.stiffness = make([]float64, t.k.size)
	switch {
	case t.coordinates != nil:
		for i, c := range t.coordinates {
			if t.stiffness[i] = c.Square; c.Square == 0 {
				t.stiffness[i] = (c.Abs + math.Abs(c.Linear)) / t.length[i]
			}
		}
	case t.loss != nil:
		curvature := t.loss.Loss.Traits().Curvature
		if !finite(curvature) {
			mean := max(stat.Mean(t.loss.Target, nil), 0.1)
			atMean := []float64{0}
			t.loss.Loss.Evaluate(nil, nil, atMean, []float64{t.loss.Loss.Link(mean)}, []float64{mean})
			curvature = atMean[0]
		}
		for i := range t.stiffness {
			t.stiffness[i] = curvature * t.loss.WeightOf(i)
		}
	default:
		floats.AddConst(t.secant(), t.stiffness)
	}
	if t.k.size == 0 || floats.Max(t.stiffness) == 0 {
		return t.k.size > 0 && t.whole != nil && t.adopt(metric)
	}
	t.k.scatter(metric, t.k.columnSquares(t.stiffness))
	t.fillIdle()
	return true
}

// adopt keeps a function that showed no slope, which is no proof that it has none, at a neutral stiffness.
func (t *term) adopt(metric []float64) bool {
	floats.AddConst(idle/(rms(t.length)*rms(t.length)), t.stiffness)
	t.k.scatter(metric, t.k.columnSquares(t.stiffness))
	return true
}

// secant returns the slope at a typical point, divided by that point's size. Where f is flat it looks further.
func (t *term) secant() float64 {
	for reach := 1.0; reach < 1e13; reach *= 10 {
		slope := 0.0
		for _, sign := range []float64{1, -1} {
			random := newRandom()
			for i, length := range t.length {
				t.image[i] = sign * reach * length * jitter(random)
			}
			if found := t.slopeNear(t.image); finite(found) {
				slope = max(slope, found)
			}
		}
		if slope > 0 {
			return slope / rms(t.image)
		}
	}
	return 0
}

// slopeNear returns the size of a subgradient at or near y.
func (t *term) slopeNear(y []float64) float64 {
	if t.smooth != nil {
		t.gradient(t.slope, y)
		return rms(t.slope)
	}
	// A step so short that it hardly moves y is unlikely to end at a kink, where it would understate the slope.
	for step := 1e18; step > 1e-30; step /= 100 {
		copy(t.slope, y)
		t.whole.Prox(t.slope, step)
		if floats.Sub(t.slope, y); rms(t.slope) <= 1e-7*rms(y) {
			return rms(t.slope) / step * flag(rms(t.slope) > 1e-13*rms(y))
		}
	}
	return 0
}

// share gives a set, which has no slope of its own, the curvature that is wanted in each variable.
func (t *term) share(wanted []float64) {
	t.stiffness = filled(t.k.size, 1)
	for i, c := range t.coordinates {
		t.stiffness[i] = flag(finite(c.Lower) || finite(c.Upper)) / (t.length[i] * t.length[i])
	}
	if t.coordinates != nil && t.k.diagonal() {
		seen := t.k.gather(wanted)
		for i, square := range t.k.columnSquares(t.stiffness) {
			t.stiffness[i] = ratio(t.stiffness[i]*seen[i], square)
		}
	} else {
		floats.Scale(t.shortfall(wanted), t.stiffness)
	}
	t.fillIdle()
}

// clings reports a function with kinks, of a transform. Such terms are meant to rest at their kinks,
// where they hold x as a set does, however small their slope is beside the size of x.
func (t *term) clings() bool { return t.smooth == nil && t.part.Transform != nil }

// brace makes a function at least about as stiff as is wanted of a set.
func (t *term) brace(wanted []float64) { floats.Scale(max(1, t.shortfall(wanted)), t.stiffness) }

// shortfall returns the factor by which the term's curvature is typically less than is wanted.
// A variable that its rows hardly involve does not count.
func (t *term) shortfall(wanted []float64) float64 {
	const hardly = 1e-8
	shares := t.k.columnSquares(t.stiffness)
	floats.Div(shares, t.k.gather(wanted))
	least := hardly * floats.Max(shares) * flag(t.k.rows != nil)
	var mean geometric
	for _, share := range shares {
		mean.add(share * flag(share >= least))
	}
	return 1 / mean.or(1)
}

// fillIdle makes every stiffness positive.
func (t *term) fillIdle() {
	var energy geometric
	for i, length := range t.length {
		energy.add(t.stiffness[i] * length * length)
	}
	least := idle * energy.or(1)
	for i, length := range t.length {
		if t.stiffness[i] == 0 {
			t.stiffness[i] = least / (length * length)
		}
	}
}
