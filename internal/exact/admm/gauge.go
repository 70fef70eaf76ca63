package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ringsolve/ringsolve/internal/trait"
)

// A term is gauged before the first cycle: how large it expects each variable to be, and how hard
// it pulls over such a distance. Steps and residuals are then free of the problem's units.

// idle is the stiffness of an entry that a term leaves free, as a share of the others'.
const idle = 1e-6

// vote adds the logarithm of the size that the term expects of each of its variables, if it expects one.
func (t *term) vote(logs, votes []float64) {
	size := t.expectedSize()
	if !(size > 0 && finite(size)) {
		return
	}
	size *= math.Sqrt(float64(t.k.size) / float64(len(t.k.vars)))
	// Rows tell the variables' units apart, where most other terms give one size for all.
	say := 1 + 19*flag(t.k.rows != nil)
	for i, j := range t.k.vars {
		if norm := t.k.norms[i]; norm > 0 && finite(norm) {
			logs[j] += say * math.Log(size/norm)
			votes[j] += say
		}
	}
}

// expectedSize returns a typical entry of Kx where f changes its behaviour, or 0 for a homogeneous f.
func (t *term) expectedSize() float64 {
	if loss, ok := t.f.(*margins); ok {
		if loss.fades() {
			return 1
		}
		if spread := stat.PopStdDev(loss.Target, nil); t.k.centre != nil && spread > 1e-12*rms(loss.Target) {
			return spread
		}
		return max(rms(loss.Target), flag(loss.Loss.Name() == "hinge"))
	}
	switch {
	case t.coordinates != nil:
		var mean geometric
		for _, c := range t.coordinates {
			mean.add(c.Lower)
			mean.add(c.Upper)
			mean.add(c.Kink * flag(c.Abs > 0))
			mean.add(ratio(c.Linear, c.Square))
		}
		return mean.or(0)
	case t.isSet:
		return t.setSize()
	}
	if _, enveloped := t.f.(trait.Envelope); t.smooth != nil && !enveloped {
		clear(t.spare)
		t.gradient(t.slope, t.spare)
		return ratio(rms(t.slope), t.smooth.Lipschitz())
	}
	// A long step reaches the nearest minimiser, if there is one.
	near, far := t.moveFromOrigin(1e12), t.moveFromOrigin(1e14)
	return near * flag(far < 2*near)
}

func (t *term) moveFromOrigin(step float64) float64 {
	clear(t.spare)
	t.whole.Prox(t.spare, step)
	return rms(t.spare)
}

// setSize returns the distance from the origin to the set, or else about that to its edge.
func (t *term) setSize() float64 {
	const smallest, greatest = 1e-12, 1e12
	if distance := t.moveFromOrigin(1); distance > 0 {
		// Any less may be the rounding of a set that holds the origin.
		return distance * flag(distance > smallest)
	}
	for size := smallest; size <= greatest; size *= 10 {
		for _, sign := range []float64{1, -1} {
			random := newRandom()
			for i := range t.spare {
				t.spare[i] = sign * size * jitter(random)
			}
			copy(t.slope, t.spare)
			if t.project(t.spare); !floats.Equal(t.spare, t.slope) {
				return size / 3 * flag(size > smallest)
			}
		}
	}
	return 0
}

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
		curvature := t.loss.Lipschitz()
		if !finite(curvature) {
			curvature = t.loss.Weight * max(stat.Mean(t.loss.Target, nil), 0.1)
		}
		floats.AddConst(curvature, t.stiffness)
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
	squares, seen := t.k.columnSquares(t.stiffness), t.k.gather(wanted)
	if t.coordinates != nil && t.k.diagonal() {
		for i, square := range squares {
			t.stiffness[i] = ratio(t.stiffness[i]*seen[i], square)
		}
	} else {
		var mean geometric
		for i, square := range squares {
			mean.add(seen[i] / square)
		}
		floats.Scale(mean.or(1), t.stiffness)
	}
	t.fillIdle()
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
