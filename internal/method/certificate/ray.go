package certificate

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Each is a share of the size of the parts that a number was summed from.
const (
	// levelRate is the rate along a ray up to which a row counts as level. A ray is thus exact for data
	// that differs from the given by this share.
	levelRate = 1e-8
	// clearRate is the least rate, or final slope, that proves a fall. It stands well above levelRate,
	// so that no verdict hangs on which side of that some noise lies.
	clearRate = 100 * levelRate
	// flatCurvature is the rounding of a quadratic's curvature along a ray.
	flatCurvature = 1e-14
)

// ray is a tally's numbers for one direction.
type ray []float64

func (r ray) add(slope float64) {
	if !(slope < math.Inf(1)) {
		r[blocked]++
		return
	}
	r[finalSlope] += slope
	r[finalSize] += math.Abs(slope)
}

// falls reports that the objective falls without end, and fades that it falls for ever towards a floor.
func (r ray) falls() bool { return r[blocked] == 0 && r[finalSlope] < -clearRate*r[finalSize] }

func (r ray) fades() bool { return r[blocked] == 0 && r[finalSlope] <= 0 && r[fading] > 0 }

// rate returns entry i of an image of a direction, or 0 if it is level.
func (v image) rate(i int) float64 {
	if math.Abs(v.value[i]) <= levelRate*v.size[i] {
		return 0
	}
	return v.value[i]
}

func (r ray) addEntries(coordinate func(i int) capability.Coordinate, rates image) {
	for i := range rates.value {
		if rate := rates.rate(i); rate != 0 {
			r.add(entry{Coordinate: coordinate(i)}.finalSlope(rate))
		}
	}
}

// FinalSlope returns the recession function of a sum of parts: the slope that it ends with along a direction.
func FinalSlope(parts []objective.Part, direction []float64) float64 {
	r, rates := make(ray, directionLength), image{direction, magnitudes(direction)}
	for i := 0; i < len(parts) && r[blocked] == 0; i++ {
		r.addTerm(parts[i].Term, MapOf(&parts[i], len(direction)).apply(rates))
	}
	if r[blocked] > 0 {
		return math.Inf(1)
	}
	return r[finalSlope]
}

// addTerm adds a term's recession function. A term that shows none blocks every ray that moves it.
func (r ray) addTerm(term component.Term, rates image) {
	levelled := make([]float64, len(rates.value))
	for i := range levelled {
		levelled[i] = rates.rate(i)
	}
	if floats.Norm(levelled, 1) == 0 || r.addedAsRows(term, rates) {
		return
	}
	switch form, recession := capability.FormOf(term), capability.Of(term).Recession(); {
	case form.Separable != nil:
		r.addEntries(form.Separable.Coordinate, rates)
	case form.Envelope != nil:
		r.addTerm(form.Envelope.Inner, rates)
	case form.Quadratic != nil:
		r.addAffineGradient(form.Quadratic.M, form.Quadratic.Q, levelled)
	case form.Operator != nil:
		r.addAffineGradient(form.Operator.M, form.Operator.Q, levelled)
	case recession != nil:
		r.add(recession(levelled, floats.ScaleTo(make([]float64, len(levelled)), levelRate, rates.size)))
	default:
		r[blocked]++
	}
}

// addAffineGradient adds a term whose gradient is Mx + q. Its slope along d is the same everywhere if Mᵀd is 0.
func (r ray) addAffineGradient(m matrix.Matrix, q, d []float64) {
	l, turn := MapOfRows(m), image{make([]float64, len(d)), make([]float64, len(d))}
	l.signed.AddAdjoint(turn.value, 1, d)
	l.unsigned.AddAdjoint(turn.size, 1, magnitudes(d))
	if simd.Dot(turn.value, d) > flatCurvature*simd.Dot(turn.size, magnitudes(d)) {
		r[blocked]++
	}
	for j, rate := range d {
		if turn.rate(j) != 0 {
			r[blocked]++
		}
		r.add(q[j] * rate)
	}
}
