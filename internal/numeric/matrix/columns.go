package matrix

import (
	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// ColumnMoments returns each column's mean and its sum of squares about that mean, in one pass on
// all cores. A constant column gives exactly its value and 0, and a matrix with no rows gives zeros.
func ColumnMoments(a Matrix) (mean, centredSquares []float64) {
	rows, n := a.Dims()
	mean, centredSquares = make([]float64, n), make([]float64, n)
	if rows == 0 {
		return mean, centredSquares
	}
	// Sums about a point near the mean do not cancel. In a constant column the differences from
	// it are a few units in the last place, so every step below is exact.
	shift := sampleMean(a)
	totals := make([]float64, 3*n)
	parallel.Sum(totals, rows, a.Stored(), func(partial []float64, from, to int) {
		addMoments(partial[:n], partial[n:2*n], partial[2*n:], a.Slice(from, to), shift)
	})
	for j, c := range shift {
		zeros := float64(rows) - totals[2*n+j]
		sum, squares := totals[j]-zeros*c, totals[n+j]+zeros*c*c
		offset := sum / float64(rows)
		mean[j], centredSquares[j] = c+offset, max(0, squares-sum*offset)
	}
	return mean, centredSquares
}

// sampleMean averages a few hundred evenly spaced rows.
func sampleMean(a Matrix) []float64 {
	rows, n := a.Dims()
	count := min(rows, 256)
	mean := make([]float64, n)
	for k := range count {
		a.AddRow(mean, 1/float64(count), k*(rows/count))
	}
	return mean
}

// addMoments adds, by column, the stored entries' differences from shift, their squares and their count.
func addMoments(sums, squares, counts []float64, a Matrix, shift []float64) {
	switch a := a.(type) {
	case *Dense:
		for i := range a.Rows {
			simd.AddMoments(sums, squares, a.Row(i), shift)
		}
		for j := range counts {
			counts[j] += float64(a.Rows)
		}
	case *Sparse:
		first, last := a.Start[0], a.Start[a.Rows]
		value := a.Value[first:last]
		for k, j := range a.Index[first:last] {
			d := value[k] - shift[j]
			sums[j] += d
			squares[j] += d * d
			counts[j]++
		}
	}
}

// AddColumnSquares adds Σᵢ weights[i]·aᵢⱼ², the diagonal of AᵀWA, to dst.
func AddColumnSquares(dst []float64, a Matrix, weights []float64) {
	switch a := a.(type) {
	case *Dense:
		for i, weight := range weights {
			simd.AddSquares(dst, weight, a.Row(i))
		}
	case *Sparse:
		for i, weight := range weights {
			index, value := a.Row(i)
			for k, j := range index {
				dst[j] += weight * value[k] * value[k]
			}
		}
	}
}
