package equilibrate

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Geometric scaling (Curtis and Reid, 1972) brings the logarithms of the entries near 0, in the least-squares
// sense. It goes before Ruiz's passes where the rows and the columns of a sparse matrix may both be in odd units:
// those passes alone then leave one large entry in each, and the rest tiny.

// roundingShare is the share of its row's largest entry below which an entry is taken for the rounding of a 0.
const roundingShare = 1e-13

// GeometricPass is an owner's half of a pass over the rows a of the block. It gives the entries of each row
// the geometric mean 1, and then adds to each column the logarithms of its scaled entries, and their count.
func (b *Block) GeometricPass(logs, counts, column []float64, a matrix.Matrix) {
	var columns []int
	var sizes []float64
	for i := range b.Scale {
		largest := 0.0
		eachEntry(a, i, func(_ int, v float64) { largest = max(largest, math.Abs(v)) })
		columns, sizes = columns[:0], sizes[:0]
		sum := 0.0
		eachEntry(a, i, func(j int, v float64) {
			if math.Abs(v) > roundingShare*largest {
				size := math.Log(math.Abs(v) * column[j])
				columns, sizes, sum = append(columns, j), append(sizes, size), sum+size
			}
		})
		mean := sum / float64(max(1, len(sizes)))
		b.Scale[i] = math.Exp(-mean)
		// A row with one entry says nothing of its column.
		for k := 0; k < len(columns) && len(columns) > 1; k++ {
			logs[columns[k]] += sizes[k] - mean
			counts[columns[k]]++
		}
	}
}

// RescaleGeometrically is the other half, given the totals of all blocks.
func RescaleGeometrically(column, logs, counts []float64) {
	for j, count := range counts {
		if count > 0 {
			column[j] *= math.Exp(-logs[j] / count)
		}
	}
}

func eachEntry(a matrix.Matrix, i int, visit func(j int, v float64)) {
	switch a := a.(type) {
	case *matrix.Dense:
		for j, v := range a.Row(i) {
			visit(j, v)
		}
	case *matrix.Sparse:
		index, value := a.Row(i)
		for k, j := range index {
			visit(int(j), value[k])
		}
	}
}
