package matrix

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
)

// WeightedMoments is [ColumnMoments] with a weight for each row. Nil weights are ones.
// A column that is constant on the rows of positive weight gives exactly its value and 0.
func WeightedMoments(a Matrix, weights []float64) (mean, centredSquares []float64) {
	if weights == nil {
		return ColumnMoments(a)
	}
	_, n := a.Dims()
	mean, centredSquares = make([]float64, n), make([]float64, n)
	total := floats.Sum(weights)
	if total == 0 {
		return mean, centredSquares
	}
	// The first pass is about one of the rows, and the second about the mean that it finds.
	a.AddRow(mean, 1, floats.MaxIdx(weights))
	sums := make([]float64, 3*n)
	for range 2 {
		clear(sums)
		parallel.Sum(sums, len(weights), a.Stored(), func(partial []float64, from, to int) {
			addWeightedMoments(partial, a.Slice(from, to), weights[from:to], mean)
		})
		for j, centre := range mean {
			sum, squares := sums[j], sums[n+j]
			absent := sums[2*n+j]
			if absent > 0 {
				sum, squares = sum-absent*centre, squares+absent*centre*centre
			}
			mean[j], centredSquares[j] = centre+sum/total, max(0, squares-sum*sum/total)
		}
	}
	return mean, centredSquares
}

// addWeightedMoments adds three blocks: the stored entries' weighted differences from centre,
// their weighted squares, and the weight of the entries that are not stored.
func addWeightedMoments(sums []float64, a Matrix, weights, centre []float64) {
	n := len(centre)
	switch a := a.(type) {
	case *Dense:
		for i, weight := range weights {
			for j, v := range a.Row(i) {
				d := v - centre[j]
				sums[j] += weight * d
				sums[n+j] += weight * d * d
			}
		}
	case *Sparse:
		// A column with every entry stored adds the same weights in the same order as total, and so leaves exactly 0.
		stored, total := make([]float64, n), 0.0
		for i, weight := range weights {
			total += weight
			index, value := a.Row(i)
			for k, j := range index {
				d := value[k] - centre[j]
				sums[j] += weight * d
				sums[n+int(j)] += weight * d * d
				stored[j] += weight
			}
		}
		for j, weight := range stored {
			sums[2*n+j] += total - weight
		}
	}
}
