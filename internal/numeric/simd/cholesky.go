package simd

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
)

// choleskyBlock is how many rows are finished before their outer products leave the rest.
const choleskyBlock = 96

var diagonals = sync.Pool{New: func() any { return new([]float64) }}

// Cholesky factors an n × n positive definite matrix, given as the upper triangle of the row-major a,
// into LLᵀ. L overwrites the diagonal and the lower triangle; the rest is kept. It cannot fail:
// a pivot that rounding has wiped out is replaced by the size of that rounding.
//
// It is about twice as fast as gonum's Potrf. It returns the largest ratio of a diagonal entry to its pivot, a lower bound on the condition
// number that the units of the variables do not affect.
func Cholesky(a []float64, n int) (condition float64) {
	diagonal := diagonals.Get().(*[]float64)
	defer diagonals.Put(diagonal)
	*diagonal = slices.Grow((*diagonal)[:0], n)[:n]
	for i := range n {
		(*diagonal)[i] = a[i*n+i]
	}
	// The kernels work along rows, on Lᵀ. Meanwhile the lower triangle keeps the matrix.
	Symmetrise(a, n)
	condition = 1
	for first := 0; first < n; first += choleskyBlock {
		end := min(first+choleskyBlock, n)
		for i := first; i < end; i++ {
			condition = max(condition, finishRow(a, n, first, i, (*diagonal)[i]))
		}
		if end < n {
			rest := startGram(a[end*n+end:], n-end, n, -1, nil)
			for i := first; i < end; i++ {
				rest.Add(1, a[i*n+end:])
			}
			rest.Finish()
		}
	}
	eachMirroredPair(a, n, func(upper, lower *float64) { *upper, *lower = *lower, *upper })
	return condition
}

// finishRow turns row i into that of Lᵀ, once the rows before first have been taken out of it.
// It returns the ratio of the original diagonal entry to the pivot.
func finishRow(a []float64, n, first, i int, diagonal float64) float64 {
	const epsilon = 0x1p-52
	var column [choleskyBlock]float64
	for k := range i - first {
		column[k] = -a[(first+k)*n+i]
	}
	row := a[i*n+i : (i+1)*n]
	AddRows(row, a[first*n+i:], n, column[:i-first])
	pivot := max(row[0], float64(i+1)*epsilon*diagonal)
	row[0] = math.Sqrt(pivot)
	floats.Scale(1/row[0], row[1:])
	return diagonal / pivot
}

// Symmetrise copies the upper triangle of the n × n row-major a to the lower.
func Symmetrise(a []float64, n int) {
	eachMirroredPair(a, n, func(upper, lower *float64) { *lower = *upper })
}

// eachMirroredPair walks in bands, so that each cache line of the lower triangle is read once.
func eachMirroredPair(a []float64, n int, visit func(upper, lower *float64)) {
	const band = 16
	for first := 0; first < n; first += band {
		for j := first + 1; j < n; j++ {
			for i := first; i < min(first+band, j); i++ {
				visit(&a[i*n+j], &a[j*n+i])
			}
		}
	}
}

// CholeskySolve replaces x by (LLᵀ)⁻¹x, for a factor made by [Cholesky].
func CholeskySolve(x, factor []float64) {
	n := len(x)
	for i := range n {
		x[i] = (x[i] - Dot(factor[i*n:i*n+i], x[:i])) / factor[i*n+i]
	}
	for i := n - 1; i >= 0; i-- {
		x[i] /= factor[i*n+i]
		Axpy(x[:i], -x[i], factor[i*n:i*n+i])
	}
}
