// Package lagrangian is one term's share of an augmented Lagrangian (Hestenes, 1969; Rockafellar, 1976).
//
// With a multiplier y and a penalty parameter σ, a term f(z) is replaced by its Moreau envelope at z + y/σ.
// That has a gradient, which is the next multiplier and a subgradient of f at the prox. Once y is optimal,
// the envelope has f's minimisers whatever σ is.
package lagrangian

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Entry returns the prox of c at u, and the envelope's slope there.
// The slope comes from c's formula where it has one, since a large penalty magnifies rounding.
func Entry(c *capability.Coordinate, u, penalty float64) (point, slope float64) {
	point = c.Kink
	switch surplus, curvature := penalty*(u-c.Kink)-c.Square*c.Kink, penalty+c.Square; {
	case surplus > c.Linear+c.Abs:
		point = u - (c.Square*u+(c.Linear+c.Abs))/curvature
		slope = c.Square*point + (c.Linear + c.Abs)
	case surplus < c.Linear-c.Abs:
		point = u - (c.Square*u+(c.Linear-c.Abs))/curvature
		slope = c.Square*point + (c.Linear - c.Abs)
	default:
		slope = penalty * (u - point)
	}
	switch {
	case point <= c.Lower:
		return c.Lower, penalty * (u - c.Lower)
	case point >= c.Upper:
		return c.Upper, penalty * (u - c.Upper)
	}
	return point, slope
}

// Curvature returns the envelope's second derivative, given the prox.
func Curvature(c *capability.Coordinate, point, penalty float64) float64 {
	if Pinned(c, point) {
		return penalty
	}
	return c.Square / (1 + c.Square/penalty)
}

// Pinned reports whether point is at a kink or a bound of c.
func Pinned(c *capability.Coordinate, point float64) bool {
	return point == c.Lower || point == c.Upper || c.Abs > 0 && point == c.Kink
}

// Row returns a row of a piecewise linear loss as a function of its product.
func Row(tails datafit.Tails) capability.Coordinate {
	c := capability.Free()
	c.Abs, c.Kink, c.Linear = (tails.Right-tails.Left)/2, tails.Lower, (tails.Right+tails.Left)/2
	return c
}

// Kink is [Entry] and [Curvature] for such a row at z, in a form that keeps all the digits of a small multiplier.
func Kink(tails datafit.Tails, z, multiplier, penalty float64) (slope, curvature float64) {
	slope = multiplier + penalty*(z-tails.Lower)
	switch {
	case slope < tails.Left:
		return tails.Left, 0
	case slope > tails.Right:
		return tails.Right, 0
	}
	return slope, penalty
}

// Whole sets point to the prox of f at u, and slope, which may be u itself, to the envelope's gradient there.
func Whole(f interface {
	Prox(x []float64, step float64)
}, point, slope, u []float64, penalty float64) {
	copy(point, u)
	f.Prox(point, 1/penalty)
	floats.Scale(penalty, floats.SubTo(slope, u, point))
}

// AddHessian adds the Hessian of the envelope of f(Ax) to the upper triangle of dst. It is penalty·Aᵀ(I − J)A,
// where J is the Jacobian of the prox.
func AddHessian(dst []float64, a matrix.Matrix, jacobian capability.LowRank, penalty float64) {
	rows, n := a.Dims()
	weights, pulled := slices.Repeat([]float64{penalty}, rows), make([]float64, n)
	for i, j := range jacobian.Diagonal {
		weights[i] *= max(0, 1-j)
	}
	a.AddGram(dst, 0, weights, nil)
	for k, vector := range jacobian.Vectors {
		clear(pulled)
		a.AddRows(pulled, 0, vector)
		for i, v := range pulled {
			if v != 0 {
				simd.Axpy(dst[i*n+i:(i+1)*n], -penalty*jacobian.Weights[k]*v, pulled[i:])
			}
		}
	}
}
