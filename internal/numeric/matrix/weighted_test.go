package matrix_test

import (
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

func TestWeightedMoments(t *testing.T) {
	// The second column is constant where it counts, and the third lies far from 0.
	dense := &matrix.Dense{Rows: 4, Cols: 3, Data: []float64{0, 0.1, 1e9 + 1, 2, 0.1, 1e9 + 2, 7, 5, 0, 0, 0.1, 1e9 + 4}}
	sparse := &matrix.Sparse{
		Rows: 4, Cols: 3, Start: []int{0, 2, 5, 7, 9}, Index: []int32{1, 2, 0, 1, 2, 0, 1, 1, 2},
		Value: []float64{0.1, 1e9 + 1, 2, 0.1, 1e9 + 2, 7, 5, 0.1, 1e9 + 4},
	}
	for _, a := range []matrix.Matrix{dense, sparse} {
		mean, squares := matrix.WeightedMoments(a, []float64{2, 1, 0, 1})
		if !slices.Equal(mean, []float64{0.5, 0.1, 1e9 + 2}) || !slices.Equal(squares, []float64{3, 0, 6}) {
			t.Errorf("%T: the means are %v, and the squares %v", a, mean, squares)
		}
	}
}
