package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// vote adds the logarithm of the size that the term expects of each of its variables, if it expects one.
func (t *term) vote(logs, votes []float64) {
	shape, evidence := t.shape()
	size := t.expectedSize(shape, evidence > 0)
	if !(size > 0 && finite(size)) {
		return
	}
	size *= math.Sqrt(float64(t.k.size) / float64(len(t.k.vars)))
	// A term that tells the variables' units apart outweighs those that give one size for all.
	say := 1 + 19*max(evidence, flag(t.k.rows != nil))
	for i, j := range t.k.vars {
		if norm := t.k.norms[i]; norm > t.k.rounding(i) && finite(norm) {
			logs[j] += say * math.Log(size*shape[i]/norm)
			votes[j] += say
		}
	}
}

// shape returns the variables' relative units as the term's coefficients show them, with a geometric mean of 1.
// evidence, from 0 to 1, says how far they differ by more than numbers of one unit do; at 0 all are 1.
func (t *term) shape() (shape []float64, evidence float64) {
	// usual is a generous variance for the logarithms of numbers of one unit.
	const usual, widest, rounding = 3, 1e5, 1e-12
	shape = filled(len(t.local), 1)
	if !t.k.diagonal() {
		return shape, 0
	}
	rates := t.rates()
	var logs []float64
	floor := rounding * floats.Norm(rates, math.Inf(1))
	for _, rate := range rates {
		if rate > floor {
			logs = append(logs, math.Log(rate))
		}
	}
	mean, variance := stat.PopMeanVariance(logs, nil)
	if !(variance > usual) {
		return shape, 0
	}
	evidence = 1 - usual*usual/(variance*variance)
	for j, rate := range rates {
		if rate > floor {
			shape[j] = min(max(math.Exp(evidence*(mean-math.Log(rate))), 1/widest), widest)
		}
	}
	return shape, evidence
}

// rates returns for each entry a coefficient that is inversely proportional to its unit, or 0.
func (t *term) rates() []float64 {
	rates := make([]float64, t.k.size)
	for i, c := range t.coordinates {
		if rates[i] = math.Sqrt(c.Square); rates[i] == 0 {
			rates[i] = c.Abs
		}
		if width := c.Upper - c.Lower; width > 0 && width < unlimited {
			rates[i] = 1 / width
		}
	}
	normals, _, _ := t.inequalities()
	for _, normal := range normals {
		for i, a := range normal {
			rates[i] = math.Hypot(rates[i], a)
		}
	}
	if m := t.curvature(); m != nil {
		for i := range rates {
			rates[i] = math.Sqrt(math.Abs(m.At(i, i)))
		}
	}
	return rates
}

// curvature returns the matrix of a quadratic or an operator, and otherwise nil.
func (t *term) curvature() mat.Matrix {
	if quadratic, ok := t.f.(capability.Quadratic); ok && t.coordinates == nil {
		q, _ := quadratic.Form()
		return q
	}
	return t.operator()
}

// unlimited is the size from which a bound is taken to be a way of writing infinity.
const unlimited = 1e18

// expectedSize returns a typical entry of Kx where f changes its behaviour, or 0 for a homogeneous f.
// If uneven, it is in multiples of shape.
func (t *term) expectedSize(shape []float64, uneven bool) float64 {
	if loss, ok := t.f.(*margins); ok {
		if traits := loss.Loss.Traits(); traits.MaySeparate() || traits.Target == datafit.Positive {
			return 1
		}
		if spread := stat.PopStdDev(loss.Target, nil); t.k.centre != nil && spread > 1e-12*rms(loss.Target) {
			return spread
		}
		return max(rms(loss.Target), flag(loss.Loss.Traits().Target == datafit.Binary))
	}
	switch {
	case t.coordinates != nil:
		var mean geometric
		for i, c := range t.coordinates {
			for _, mark := range []float64{c.Lower, c.Upper, c.Kink * flag(c.Abs > 0), ratio(c.Linear, c.Square)} {
				if uneven {
					mark /= shape[i]
				}
				mean.add(mark * flag(math.Abs(mark) < unlimited))
			}
		}
		return mean.or(0)
	case uneven:
		return t.unevenSize(shape)
	case t.isSet:
		return t.setSize()
	}
	if _, enveloped := t.f.(capability.Envelope); t.smooth != nil && !enveloped {
		clear(t.spare)
		t.gradient(t.slope, t.spare)
		return ratio(rms(t.slope), t.smooth.Lipschitz())
	}
	// A long step reaches the nearest minimiser, if there is one.
	near, far := t.moveFromOrigin(1e12), t.moveFromOrigin(1e14)
	return near * flag(far < 2*near)
}

// unevenSize is expectedSize for a flat set, a halfspace, a quadratic or an operator.
func (t *term) unevenSize(shape []float64) float64 {
	var mean geometric
	normals, _, offsets := t.inequalities()
	for i, normal := range normals {
		mean.add(offsets[i] / floats.Norm(floats.MulTo(t.spare, normal, shape), 2))
	}
	if m := t.curvature(); m != nil {
		clear(t.spare)
		t.gradient(t.slope, t.spare)
		for i, slope := range t.slope {
			mean.add(slope / m.At(i, i) / shape[i])
		}
	}
	return mean.or(0)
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
