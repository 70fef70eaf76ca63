package transform

import (
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Entries returns the matrix of outer·l. A nil outer is the identity.
func Entries(outer matrix.Matrix, l capability.Linear) matrix.Matrix {
	if m, ok := l.(*stored); ok && outer == nil {
		return m.a
	}
	middle, cols := l.Dims()
	a := &matrix.Sparse{Rows: middle, Cols: cols, Start: []int{0}}
	if outer != nil {
		a.Rows, _ = outer.Dims()
	}
	weights, row := make([]float64, middle), make([]float64, cols)
	for i := range a.Rows {
		clear(weights)
		clear(row)
		if outer == nil {
			weights[i] = 1
		} else {
			outer.AddRow(weights, 1, i)
		}
		l.AddAdjoint(row, 1, weights)
		for j, v := range row {
			if v != 0 {
				a.Index, a.Value = append(a.Index, int32(j)), append(a.Value, v)
			}
		}
		a.Start = append(a.Start, len(a.Index))
	}
	return a
}
