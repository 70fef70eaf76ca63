package transform_test

import (
	"math"
	"testing"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/transform"
)

func TestMagnitudesHasTheAbsoluteValueOfEachEntry(t *testing.T) {
	sparse := &matrix.Sparse{Rows: 3, Cols: 3, Start: []int{0, 2, 2, 3}, Index: []int32{0, 2, 1}, Value: []float64{-1, 2, -3}}
	for name, l := range map[string]capability.Linear{
		"dense":      transform.Matrix(&matrix.Dense{Rows: 2, Cols: 2, Data: []float64{1, -2, -3, 0}}),
		"sparse":     transform.Matrix(sparse),
		"difference": transform.Difference([]int{3, 4, 3}),
		"haar":       transform.Haar([]int{5, 6}, 3),
	} {
		rows, cols := l.Dims()
		unsigned := transform.Magnitudes(l)
		for i := range rows {
			for j := range cols {
				x, y := make([]float64, cols), make([]float64, rows)
				x[j], y[i] = 1, 1
				signed, column, row := make([]float64, rows), make([]float64, rows), make([]float64, cols)
				l.Apply(signed, x)
				unsigned.Apply(column, x)
				unsigned.AddAdjoint(row, 1, y)
				if want := math.Abs(signed[i]); math.Abs(column[i]-want)+math.Abs(row[j]-want) > 1e-15 {
					t.Fatalf("%s: entry %d, %d is %g and, in the adjoint, %g; want %g", name, i, j, column[i], row[j], want)
				}
			}
		}
	}
}
