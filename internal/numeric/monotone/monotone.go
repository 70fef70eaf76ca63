// Package monotone works with square matrices M that have xᵀMx ≥ 0 for all x: it recognises them,
// and solves (I + step·M)y = x.
package monotone

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// maxFactored is the size past which a sparse matrix is not made dense to be factored.
const maxFactored = 1024

func factorable(m matrix.Matrix) bool {
	n, _ := m.Dims()
	return n <= maxFactored || m.Stored() > n*n/8
}

// Is reports whether the square m is monotone, but for the rounding of its entries to ten digits.
func Is(m matrix.Matrix) bool {
	const rounding = 1e-10
	n, _ := m.Dims()
	symmetric := SymmetricPart(m)
	// In the units that make the diagonal 1, no variable's scale can hide another's negative curvature.
	units := make([]float64, n)
	for j := range units {
		diagonal := m.At(j, j)
		if diagonal < 0 {
			return false
		}
		if units[j] = 1 / math.Sqrt(diagonal); diagonal == 0 {
			if symmetric.RowNormSquared(j) > rounding*rounding*m.RowNormSquared(j) {
				return false
			}
			units[j] = 0
		}
	}
	if !factorable(m) {
		scaled := &shifted{m: symmetric, units: units, work: make([]float64, n), product: make([]float64, n)}
		scaled.shift = matrix.MapNorm(scaled)
		return matrix.MapNorm(scaled) <= scaled.shift*(1+100*rounding)
	}
	scaled := mat.NewSymDense(n, nil)
	for i := range n {
		row := scaled.RawSymmetric().Data[i*n : (i+1)*n]
		symmetric.AddRow(row, units[i], i)
		floats.Mul(row, units)
		row[i] += rounding * float64(n)
	}
	return new(mat.Cholesky).Factorize(scaled)
}

// shifted is the symmetric map shift·I − diag(units)·m·diag(units).
type shifted struct {
	m                    matrix.Matrix
	shift                float64
	units, work, product []float64
}

func (s *shifted) Dims() (rows, cols int) { return s.m.Dims() }

func (s *shifted) Apply(dst, x []float64) {
	clear(dst)
	s.AddAdjoint(dst, 1, x)
}

func (s *shifted) AddAdjoint(dst []float64, scale float64, x []float64) {
	matrix.MulVec(s.product, s.m, floats.MulTo(s.work, x, s.units))
	floats.Mul(s.product, s.units)
	simd.Axpy(dst, -scale, s.product)
	simd.Axpy(dst, scale*s.shift, x)
}

// SymmetricPart returns (M + Mᵀ)/2, which is m itself if that is symmetric, and sparse if m is.
func SymmetricPart(m matrix.Matrix) matrix.Matrix {
	if isSymmetric(m) {
		return m
	}
	if sparse, ok := m.(*matrix.Sparse); ok {
		return matrix.From(halves{sparse, sparse})
	}
	n, _ := m.Dims()
	part := &matrix.Dense{Rows: n, Cols: n, Data: make([]float64, n*n)}
	eachEntry(m, func(i, j int, v float64) { part.Data[i*n+j] = (v + m.At(j, i)) / 2 })
	return part
}

func isSymmetric(m matrix.Matrix) bool {
	symmetric := true
	eachEntry(m, func(i, j int, v float64) { symmetric = symmetric && v == m.At(j, i) })
	return symmetric
}

// halves lists half of each entry at its own place and at its mirror image, to be added up.
type halves struct {
	mat.Matrix
	of *matrix.Sparse
}

func (h halves) DoNonZero(visit func(i, j int, v float64)) {
	eachEntry(h.of, func(i, j int, v float64) {
		visit(i, j, v/2)
		visit(j, i, v/2)
	})
}

func eachEntry(m matrix.Matrix, visit func(i, j int, v float64)) {
	switch m := m.(type) {
	case *matrix.Dense:
		for k, v := range m.Data {
			visit(k/m.Cols, k%m.Cols, v)
		}
	case *matrix.Sparse:
		for i := range m.Rows {
			index, value := m.Row(i)
			for k, j := range index {
				visit(i, int(j), value[k])
			}
		}
	}
}
