package lossprox

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// conjugateGradients solves a system that is too large to factor.
type conjugateGradients struct {
	diagonal                            []float64 // the preconditioner
	residual, scaled, direction, mapped []float64
}

func (c *conjugateGradients) prepare(s *system) {
	m, n := s.a.Dims()
	resize(n, &c.diagonal, &c.residual, &c.scaled, &c.direction, &c.mapped)
	clear(c.diagonal)
	// A wide system has the eigenvalue 1 many times over, which scaling would scatter.
	if m >= n {
		matrix.AddColumnSquares(c.diagonal, s.a, s.weights)
		floats.Scale(s.scale, c.diagonal)
	}
	floats.AddConst(1, c.diagonal)
}

// solve replaces v by the solution for the right-hand side v, to eight digits of the residual.
// Callers get the other digits by solving again for what is left.
func (c *conjugateGradients) solve(s *system, v []float64) {
	const tolerance = 1e-8
	copy(c.residual, v)
	clear(v)
	floats.DivTo(c.direction, c.residual, c.diagonal)
	size := simd.Dot(c.residual, c.direction)
	goal := tolerance * tolerance * size
	for left := 10*s.side + 100; left > 0 && size > goal; left-- {
		s.multiply(c.mapped, c.direction)
		length := size / simd.Dot(c.direction, c.mapped)
		simd.Axpy(v, length, c.direction)
		simd.Axpy(c.residual, -length, c.mapped)
		floats.DivTo(c.scaled, c.residual, c.diagonal)
		next := simd.Dot(c.residual, c.scaled)
		floats.AddScaledTo(c.direction, c.scaled, next/size, c.direction)
		size = next
	}
}
