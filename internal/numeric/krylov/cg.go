// Package krylov solves linear systems that are known only by their products with vectors.
package krylov

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// System is a symmetric positive definite matrix A, and how well Ax = b is to be solved.
type System struct {
	// Multiply sets dst to Av. A NaN in dst ends the solve, which is how a product that failed gives up.
	Multiply func(dst, v []float64)
	// Precondition sets dst to M⁻¹r, for a positive definite M that is like A. Nil stands for M = I.
	Precondition func(dst, r []float64)
	// Stepped, unless nil, is told the multiple of the vector last multiplied that was added to x.
	Stepped func(length float64)
	// The solve ends once the residual, in the norm of M⁻¹, is Reduction times the first, or is below Floor.
	Reduction, Floor float64
	MaxSteps         int
}

// CG is the preconditioned conjugate gradient method of Hestenes and Stiefel (1952).
// The zero value is ready, and keeps its storage from one solve to the next.
type CG struct {
	residual, direction, product []float64
}

// Solve sets x, which may be b itself, to the solution of Ax = b. It reports whether it met the tolerance.
func (c *CG) Solve(x, b []float64, s System) bool {
	c.begin(b)
	clear(x)
	return c.iterate(x, &s)
}

// Improve is like [CG.Solve], but starts from x.
func (c *CG) Improve(x, b []float64, s System) bool {
	c.begin(b)
	s.Multiply(c.product, x)
	floats.Sub(c.residual, c.product)
	return c.iterate(x, &s)
}

func (c *CG) begin(b []float64) {
	n := len(b)
	c.residual = append(c.residual[:0], b...)
	c.direction, c.product = slices.Grow(c.direction[:0], n)[:n], slices.Grow(c.product[:0], n)[:n]
}

func (c *CG) iterate(x []float64, s *System) bool {
	copy(c.direction, c.preconditioned(s))
	square := simd.Dot(c.residual, c.direction)
	goal := max(s.Reduction*s.Reduction*square, s.Floor*s.Floor)
	for steps := 0; steps < s.MaxSteps && square > goal; steps++ {
		s.Multiply(c.product, c.direction)
		curvature := simd.Dot(c.direction, c.product)
		if !(curvature > 0) {
			return false
		}
		length := square / curvature
		simd.Axpy(x, length, c.direction)
		simd.Axpy(c.residual, -length, c.product)
		if s.Stepped != nil {
			s.Stepped(length)
		}
		descent := c.preconditioned(s)
		next := simd.Dot(c.residual, descent)
		floats.AddScaledTo(c.direction, descent, next/square, c.direction)
		square = next
	}
	return square <= goal
}

func (c *CG) preconditioned(s *System) []float64 {
	if s.Precondition == nil {
		return c.residual
	}
	s.Precondition(c.product, c.residual)
	return c.product
}
