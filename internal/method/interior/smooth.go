package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// smoothTerms are an owner's terms that have a Hessian and do not lower to rows.
type smoothTerms struct {
	parts []*objective.Part
	// curved reports that the Hessian changes with x.
	curved bool

	x, gradient, hessian, direction []float64
}

// expand finds the derivatives at x, and begins a new direction.
func (f *smoothTerms) expand(x []float64) {
	n := len(x)
	f.x = slices.Clone(x)
	allocate(n, &f.gradient, &f.direction)
	for _, part := range f.parts {
		part.AddGradient(f.gradient, 1, x)
	}
	if f.hessian != nil && !f.curved {
		return
	}
	f.hessian = append(f.hessian[:0], make([]float64, n*n)...)
	for _, part := range f.parts {
		part.AddHessian(f.hessian, 1, x)
	}
	simd.Symmetrise(f.hessian, n)
}

func (f *smoothTerms) measure(m *measures) {
	n := len(m.curvature)
	f.expand(make([]float64, n))
	simd.AddSquares(m.slopeSquares, 1, f.gradient)
	for j := range n {
		m.curvature[j] += f.hessian[j*n+j]
	}
}

// product returns the Hessian times the direction.
func (f *smoothTerms) product() []float64 {
	product := make([]float64, len(f.x))
	simd.MulRows(product, f.hessian, len(f.x), f.direction)
	return product
}

func (f *smoothTerms) correct(q *increment, r *response) {
	floats.Add(f.direction, q.x)
	floats.Add(r.balance.gradient, f.product())
}

func (f *smoothTerms) value(x []float64) (sum float64) {
	for _, part := range f.parts {
		sum += part.Value(x)
	}
	return sum
}

// addExcess adds, for each length of step, how far the terms rise above their quadratic model with half
// as much curvature again. With no constraints, that is Armijo's test for a quarter of the expected fall.
func (f *smoothTerms) addExcess(excess, lengths []float64) {
	const allowedCurvature, rounding = 1.5, 1e-13
	value, slope, curvature := f.value(f.x), simd.Dot(f.gradient, f.direction), simd.Dot(f.product(), f.direction)
	trial := make([]float64, len(f.x))
	for k, t := range lengths {
		model := value + t*slope + allowedCurvature*t*t*curvature/2
		excess[k] += f.value(floats.AddScaledTo(trial, f.x, t, f.direction)) - model - rounding*math.Abs(value)
	}
}
