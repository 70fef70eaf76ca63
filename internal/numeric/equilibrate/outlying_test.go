package equilibrate_test

import (
	"testing"

	"github.com/ringsolve/ringsolve/internal/numeric/equilibrate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

func TestOutlyingTellsAFarOutCellFromALargeUnit(t *testing.T) {
	const rows, far = 30, 7
	a := &matrix.Dense{Rows: rows, Cols: 3}
	for i := range rows {
		a.Data = append(a.Data, 1e9*float64(1+i%3), -1e-6*float64(1+i%4), float64(i%2))
	}
	a.Row(far)[1] = 1e6
	for i, ratio := range equilibrate.Outlying(a) {
		if i == far && ratio < 1e10 || i != far && ratio > 4 {
			t.Errorf("row %d has the ratio %g", i, ratio)
		}
	}
}
