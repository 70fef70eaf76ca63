package kernel

import "math"

// Cholesky factors an n × n positive definite matrix, given as the upper triangle of the row-major a,
// into LLᵀ. L overwrites the diagonal and the lower triangle. It allocates nothing and cannot fail:
// a pivot that rounding has wiped out is replaced by the size of that rounding.
//
// It returns the largest ratio of a diagonal entry to its pivot, a lower bound on the condition
// number that the units of the variables do not affect.
func Cholesky(a []float64, n int) (condition float64) {
	const epsilon = 0x1p-52
	condition = 1
	for first := 0; first < n; first += Group {
		// A group of rows shares each read of the finished rows above it.
		var buffer [Group]float64
		products := buffer[:min(Group, n-first)]
		for j := range first {
			MulRows(products, a[first*n:], n, a[j*n:j*n+j])
			for k, product := range products {
				a[(first+k)*n+j] = (a[j*n+first+k] - product) / a[j*n+j]
			}
		}
		for i := first; i < first+len(products); i++ {
			row := a[i*n : (i+1)*n]
			for j := first; j < i; j++ {
				row[j] = (a[j*n+i] - Dot(row[:j], a[j*n:j*n+j])) / a[j*n+j]
			}
			pivot := max(row[i]-Dot(row[:i], row[:i]), float64(i+1)*epsilon*row[i])
			condition = max(condition, row[i]/pivot)
			row[i] = math.Sqrt(pivot)
		}
	}
	return condition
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
