package interior

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// scales asks for a pass of the equilibration, or for the measures, under the given scales of the columns.
type scales struct {
	column []float64
	// geometric is for opEquilibrate, and gram asks opMeasure for the equations' AᵀA.
	geometric, gram bool
}

func (q *scales) layout(n int) round.Layout {
	return func(f *round.Fields) {
		f.Flag(&q.geometric, &q.gram)
		f.Vector(n, &q.column)
	}
}

// measures show the problem's scale, as seen from the origin. Lengths are in equilibrated units.
type measures struct {
	// logLengths adds the logarithms of the distances to the bounds and kinks, with weights that add up to lengths.
	lengths, logLengths float64
	// violationSquares adds how far the origin is outside each of the bounds.
	bounds, violationSquares float64
	// For each variable: the squares of the objective's slopes, and its curvature.
	slopeSquares, curvature []float64
	gram                    []float64
}

func (m *measures) layout(n int, q *scales) round.Layout {
	return func(f *round.Fields) {
		f.Number(&m.lengths, &m.logLengths, &m.bounds, &m.violationSquares)
		f.Vector(n, &m.slopeSquares, &m.curvature)
		f.Vector(triangle(n, q.gram), &m.gram)
	}
}

// addLength gives a length the less weight the further it is from 1. Beside others, a vast one is usually a way
// to write that there is no bound, and a tiny one the rounding of a 0. Where all are so, their mean is kept.
func (m *measures) addLength(length float64) {
	const widthInDecades = 4
	if length != 0 {
		decades := math.Log10(math.Abs(length))
		weight := math.Exp(-decades * decades / (widthInDecades * widthInDecades))
		m.lengths += weight
		m.logLengths += weight * decades
	}
}

func (m *measures) addViolation(distance float64) {
	m.bounds++
	m.violationSquares += distance * distance
}

func (m *measures) addSlopes(a matrix.Matrix, slopes []float64) {
	squares := make([]float64, len(slopes))
	for i, slope := range slopes {
		squares[i] = slope * slope
	}
	matrix.AddColumnSquares(m.slopeSquares, a, squares)
}

func (m *measures) addCurvature(a matrix.Matrix, weights []float64) {
	matrix.AddColumnSquares(m.curvature, a, weights)
}

// fitting moves x towards the best fit of the equations alone, and proposes what they miss by as Farkas's multipliers.
type fitting struct {
	change []float64
	proof  certificate.Proposal
}

func (q *fitting) layout(n int) round.Layout {
	return func(f *round.Fields) {
		f.Vector(n, &q.change)
		q.proof.Layout(n)(f)
	}
}

type misfit struct {
	squares          float64
	equations, proof []float64
}

func (r *misfit) layout(n int, q *fitting) round.Layout {
	return func(f *round.Fields) {
		f.Number(&r.squares)
		f.Vector(n, &r.equations)
		f.Vector(q.proof.TallyLength(), &r.proof)
	}
}

func (o *owner) equilibrate(q *scales, sums, counts []float64) {
	for _, s := range o.scaled {
		if q.geometric {
			s.GeometricPass(sums, counts, q.column, s.a)
		} else {
			s.Pass(sums, q.column)
		}
	}
}

func (o *owner) measure(q *scales, m *measures) {
	for _, b := range o.blocks {
		b.scaling.Normalise(q.column)
		clear(b.value)
		b.measure(b, m)
	}
	for _, e := range o.equations {
		e.scaling.Normalise(q.column)
		e.measure(m)
	}
	if o.smooth != nil {
		o.smooth.measure(m)
	}
	if q.gram && len(o.equations) > 0 && !o.public {
		pack(m.gram, o.addGram(o.scratchSquare()), o.n)
	}
}

// addGram adds the equations' AᵀA to the upper triangle of square, and returns that.
func (o *owner) addGram(square []float64) []float64 {
	for _, e := range o.equations {
		e.addGram(square)
	}
	return square
}

func (o *owner) fitEquations(q *fitting, r *misfit) {
	t := q.proof.Tally(r.proof)
	for _, e := range o.equations {
		e.move(q.change)
		e.gather(r.equations, e.miss)
		y := e.weighted(e.miss)
		r.squares += simd.Dot(y, e.miss)
		t.AddRows(e.a, e.target, e.target, y)
	}
}
