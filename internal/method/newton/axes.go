package newton

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Both are shares of the size of the parts that a number was summed from.
const (
	// trustedCurvature is the least curvature that stands clear of a Hessian's rounding.
	trustedCurvature = 1e-10
	// leastMargin is the least change in the margins that stands clear of the rows' own rounding.
	leastMargin = 1e-12
)

// axis is a variable, less what the variables before it explain.
type axis struct {
	variable int
	// weights combine the directions that were measured, and direction is their sum in the data's variables.
	weights, direction []float64
	// curvature is what was left to it, out of parts.
	curvature, parts float64
}

func (a axis) trusted() bool { return a.curvature > trustedCurvature*a.parts }

// axes are directions in which the Hessian is the identity, as far as it is known.
type axes struct {
	// columns has the root of the curvature along each variable.
	columns []float64
	// live has the trusted axes, scaled to a curvature of 1, and those that must be measured again.
	live []axis
	// flat has the axes along which no margin moves.
	flat []axis
}

// parts returns the size of the products in the margins of v.
func (s *axes) parts(v []float64) (sum float64) {
	for j, column := range s.columns {
		sum += math.Abs(v[j]) * column
	}
	return sum
}

func (s *axes) directions() (all [][]float64) {
	for _, a := range s.live {
		all = append(all, a.direction)
	}
	return all
}

// orthogonalise is the Gram–Schmidt process in the inner product of a k × k Hessian, whose directions it takes
// in the given order. Repeated, it is CholeskyQR2 (Yamamoto et al., 2015). inData maps a combination of those to the data's variables.
func (s *axes) orthogonalise(hessian []float64, order []int, variable func(i int) int, inData func([]float64) []float64) {
	k := len(order)
	s.live = nil
	for _, i := range order {
		row := hessian[i*k : (i+1)*k]
		a := axis{variable: variable(i), weights: make([]float64, k), curvature: row[i]}
		a.weights[i] = 1
		for _, earlier := range s.live {
			if earlier.trusted() {
				overlap := simd.Dot(earlier.weights, row)
				simd.Axpy(a.weights, -overlap, earlier.weights)
				a.curvature -= overlap * overlap
			}
		}
		for l, weight := range a.weights {
			a.parts += math.Abs(weight) * math.Sqrt(max(0, hessian[l*k+l]))
		}
		a.parts *= a.parts
		a.direction = inData(a.weights)
		if math.Sqrt(max(a.curvature, trustedCurvature*a.parts)) <= leastMargin*s.parts(a.direction) {
			s.flat = append(s.flat, a)
			continue
		}
		if a.trusted() {
			floats.Scale(1/math.Sqrt(a.curvature), a.weights)
			floats.Scale(1/math.Sqrt(a.curvature), a.direction)
		}
		s.live = append(s.live, a)
	}
}

// remeasured returns the axes that a Hessian along the live ones gives, and whether they had been good already.
func (s *axes) remeasured(hessian []float64) (next *axes, good bool) {
	order, directions := make([]int, len(s.live)), s.directions()
	for i := range order {
		order[i] = i
	}
	next = &axes{columns: s.columns, flat: s.flat}
	next.orthogonalise(hessian, order, func(i int) int { return s.live[i].variable },
		func(weights []float64) []float64 { return combine(weights, directions) })
	good = len(next.live) == len(s.live)
	for _, a := range next.live {
		good = good && a.curvature > a.parts/100
	}
	return next, good
}

// newtonStep returns the step along the trusted axes for a gradient along the measured directions,
// and its length in the Hessian's norm.
func (s *axes) newtonStep(gradient []float64) (step []float64, length float64) {
	step = make([]float64, len(s.columns))
	for _, a := range s.live {
		if a.trusted() {
			slope := simd.Dot(a.weights, gradient)
			simd.Axpy(step, -slope, a.direction)
			length = math.Hypot(length, slope)
		}
	}
	return step, length
}
