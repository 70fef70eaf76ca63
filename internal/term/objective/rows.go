package objective

import (
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// LossRows returns the rows of a part that is a loss as rows over all n variables, or false.
func (p *Part) LossRows(n int) (datafit.Rows, bool) {
	loss := p.Form().Loss
	if loss == nil {
		return datafit.Rows{}, false
	}
	rows := loss.Rows()
	if p.Over == nil && p.Scale == nil && p.Transform == nil {
		return rows, true
	}
	own, l := rows.Matrix, p.Map(n)
	_, width := own.Dims()
	ownRow := make([]float64, width)
	rows.Matrix = matrix.Build(len(rows.Target), n, func(i int, row []float64) {
		clear(ownRow)
		own.AddRow(ownRow, 1, i)
		l.AddAdjoint(row, 1, ownRow)
	})
	return rows, true
}
