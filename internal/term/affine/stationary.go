package affine

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Stationary returns {x : Hx + c = 0}, the minimisers of ½xᵀHx + cᵀx, for a positive semidefinite H given
// as the upper triangle of a row-major square. If there are none, it returns those of c's part in H's
// range, and false.
func Stationary(h, c []float64) (set *Set, consistent bool) {
	n := len(c)
	units := make([]float64, n)
	for j := range units {
		units[j] = math.Sqrt(h[j*n+j])
		if !(units[j] > 0) {
			units[j] = 1
		}
	}
	rows, pivots := pivotedCholesky(h, units)

	// With H = RᵀR in these units, solve Rᵀt = −c and then Ru = t, each on the pivots' columns.
	left, size := make([]float64, n), make([]float64, n)
	for j, v := range c {
		left[j], size[j] = -v/units[j], math.Abs(v/units[j])
	}
	t := make([]float64, len(rows))
	for k, row := range rows {
		t[k] = left[pivots[k]] / row[pivots[k]]
		for j, v := range row {
			left[j] -= t[k] * v
			size[j] += math.Abs(t[k] * v)
		}
	}
	point := make([]float64, n)
	for k := len(rows) - 1; k >= 0; k-- {
		point[pivots[k]] = (t[k] - simd.Dot(rows[k], point)) / rows[k][pivots[k]]
	}
	noise := pointNoise * floats.Norm(point, 2)
	consistent = true
	for j, miss := range left {
		allowed := slack * (size[j] + noise)
		consistent = consistent && math.Abs(miss) <= allowed && (h[j*n+j] > 0 || c[j] == 0)
	}
	for _, row := range rows {
		floats.Mul(row, units)
	}
	floats.Div(point, units)
	return through(point, rows), consistent
}

// pivotedCholesky returns the rows of R, as many as the rank, with RᵀR = H in the given units.
// Row k is zero in the columns of the pivots before it.
func pivotedCholesky(h, units []float64) (rows [][]float64, pivots []int) {
	n := len(units)
	factor := make([]float64, n*n)
	for i := range n {
		for j := i; j < n; j++ {
			factor[i*n+j] = h[i*n+j] / units[i] / units[j]
		}
	}
	// A pivot below this is the rounding of the n products that were taken from a diagonal of 1.
	negligible := 16 * epsilon * float64(n+16)
	pivots = make([]int, n)
	_, rank, _ := lapack64.Pstrf(blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: max(1, n), Data: factor}, pivots, negligible, make([]float64, 2*n))
	for k := range rank {
		row := make([]float64, n)
		for j := k; j < n; j++ {
			row[pivots[j]] = factor[k*n+j]
		}
		rows = append(rows, row)
	}
	return rows, pivots[:rank]
}
