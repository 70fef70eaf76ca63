package subproblem

import (
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// compressed returns the m rows of n entries that fill gives, without their zeros unless those are few.
func compressed(m, n int, fill func(i int, row []float64)) matrix.Matrix {
	a := &matrix.Sparse{Rows: m, Cols: n, Start: []int{0}}
	row := make([]float64, n)
	for i := range m {
		clear(row)
		fill(i, row)
		for j, v := range row {
			if v != 0 {
				a.Index, a.Value = append(a.Index, int32(j)), append(a.Value, v)
			}
		}
		a.Start = append(a.Start, len(a.Index))
	}
	if 2*len(a.Value) <= m*n {
		return a
	}
	dense := &matrix.Dense{Rows: m, Cols: n, Data: make([]float64, m*n)}
	for i := range m {
		a.AddRow(dense.Row(i), 1, i)
	}
	return dense
}

// rowsOf returns the matrix of a linear map.
func rowsOf(l capability.Linear) matrix.Matrix {
	m, n := l.Dims()
	pick := make([]float64, m)
	return compressed(m, n, func(i int, row []float64) {
		pick[i] = 1
		l.AddAdjoint(row, 1, pick)
		pick[i] = 0
	})
}

// LossRows returns the rows of a part that is a loss as rows over all n variables, or false.
func LossRows(part *objective.Part, n int) (capability.Rows, bool) {
	loss, ok := part.Term.(capability.Loss)
	if !ok {
		return capability.Rows{}, false
	}
	rows := loss.Rows()
	if part.Over == nil && part.Scale == nil && part.Transform == nil {
		return rows, true
	}
	own, l := rows.Matrix, part.Map(n)
	ownRow := make([]float64, height(l))
	rows.Matrix = compressed(len(rows.Target), n, func(i int, row []float64) {
		clear(ownRow)
		own.AddRow(ownRow, 1, i)
		l.AddAdjoint(row, 1, ownRow)
	})
	return rows, true
}

func height(a interface{ Dims() (rows, cols int) }) int {
	rows, _ := a.Dims()
	return rows
}
