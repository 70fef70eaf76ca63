// Package affine finds affine sets: the solutions of equations, and the minimisers of least squares
// and of quadratics. Ranks are judged after scaling the columns, so the variables' units do not matter.
package affine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Set is a [capability.Set] of equations. The zero value is all points.
type Set struct{ capability.Equations }

// through returns the set through point whose normals span the given independent rows, which it keeps.
func through(point []float64, rows [][]float64) *Set {
	s := &Set{capability.Equations{Normals: rows, Offset: make([]float64, len(rows))}}
	for k, row := range rows {
		if len(rows) == len(point) { // a single point, which the axes give to the last digit
			clear(row)
			row[k] = 1
		} else {
			orthonormalise(row, rows[:k])
		}
		s.Offset[k] = simd.Dot(row, point)
	}
	return s
}

// orthonormalise makes v a unit vector orthogonal to an orthonormal basis. It repeats the
// subtraction until one no longer shortens v much, since cancellation leaves noise along the basis.
func orthonormalise(v []float64, basis [][]float64) {
	const maxPasses = 6
	floats.Scale(1/floats.Norm(v, 2), v)
	for range maxPasses {
		for _, q := range basis {
			simd.Axpy(v, -simd.Dot(q, v), q)
		}
		left := floats.Norm(v, 2)
		if left == 0 {
			return
		}
		floats.Scale(1/left, v)
		if left > math.Sqrt2/2 {
			return
		}
	}
}

// Form implements [capability.Set].
func (s *Set) Form() capability.SetForm { return capability.SetForm{Equations: &s.Equations} }

// InMetric implements [capability.Set].
func (*Set) InMetric() capability.MetricProx { return nil }

// Size implements [capability.Set].
func (s *Set) Size() int {
	if len(s.Normals) == 0 {
		return 0
	}
	return len(s.Normals[0])
}

// Project replaces x by the nearest point of the set.
func (s *Set) Project(x []float64) {
	if len(s.Normals) == len(x) {
		clear(x)
	}
	for k, normal := range s.Normals {
		simd.Axpy(x, s.Offset[k]-simd.Dot(normal, x), normal)
	}
}

// Jacobian implements [capability.Set].
func (s *Set) Jacobian() capability.Jacobian { return s.projectionJacobian }

func (s *Set) projectionJacobian(x []float64, _ float64) capability.LowRank {
	return capability.LowRank{
		Diagonal: slices.Repeat([]float64{1}, len(x)),
		Weights:  slices.Repeat([]float64{-1}, len(s.Normals)),
		Vectors:  slices.Clone(s.Normals),
	}
}

// Point returns the set's point of least norm, among n variables.
func (s *Set) Point(n int) []float64 {
	x := make([]float64, n)
	s.Project(x)
	return x
}

// NullBasis returns an orthonormal basis of the directions within the set, among n variables.
func (s *Set) NullBasis(n int) [][]float64 {
	basis := slices.Clone(s.Normals)
	// covered[j] is the squared length of axis j's projection on the basis so far.
	covered := make([]float64, n)
	for k := range n {
		if k == len(basis) {
			direction := make([]float64, n)
			direction[floats.MinIdx(covered)] = 1
			orthonormalise(direction, basis)
			basis = append(basis, direction)
		}
		for j, v := range basis[k] {
			covered[j] += v * v
		}
	}
	return basis[len(s.Normals):]
}
