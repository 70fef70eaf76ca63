package lossterm

import (
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lossprox"
)

// batches is the workspace for stepping through a loss several rows at a time.
type batches struct {
	size   int
	blocks []datafit.Rows
	solver lossprox.Solver
	slopes []float64
}

// batchRows resolves a batch size, where any below 1 means all rows.
func (t *rowsTerm) batchRows(batch int) int {
	if batch < 1 {
		return len(t.rows.Target)
	}
	return min(batch, len(t.rows.Target))
}

func (t *rowsTerm) SweepProx(x []float64, step float64, batch int) {
	batch = t.batchRows(batch)
	switch batch {
	case 0:
	case 1:
		t.sweepRowsProx(x, step)
	case len(t.rows.Target):
		t.Prox(x, step)
	default:
		for _, block := range t.blocks(batch) {
			t.batches.solver.Load(block)
			t.batches.solver.Prox(x, step)
		}
	}
}

func (t *rowsTerm) SweepGradient(x []float64, step float64, batch int) {
	rows := &t.rows
	batch = t.batchRows(batch)
	if batch == 1 {
		t.sweeper.Sweep(x, rows.Matrix, func(i int, z, _ float64) float64 { return -step * rows.Slope(i, z) })
		return
	}
	if len(t.batches.slopes) < batch {
		t.batches.slopes = make([]float64, batch)
	}
	for from := 0; from < len(rows.Target); from += batch {
		slopes := t.batches.slopes[:min(batch, len(rows.Target)-from)]
		rows.Matrix.MulRows(slopes, from, x)
		for k, z := range slopes {
			slopes[k] = -step * rows.Slope(from+k, z)
		}
		rows.Matrix.AddRows(x, from, slopes)
	}
}

// sweepRowsProx uses that the prox of one row moves x along that row, to the scalar prox of its margin.
func (t *rowsTerm) sweepRowsProx(x []float64, step float64) {
	t.sweeper.Sweep(x, t.rows.Matrix, func(i int, z, squared float64) float64 {
		if squared == 0 {
			return 0
		}
		return (t.rows.Prox(i, z, step*squared) - z) / squared
	})
}

func (t *rowsTerm) blocks(size int) []datafit.Rows {
	if b := &t.batches; b.size != size {
		b.size, b.blocks = size, nil
		rows := lossprox.Prepared(t.rows)
		for from := 0; from < len(rows.Target); from += size {
			b.blocks = append(b.blocks, rows.Slice(from, min(from+size, len(rows.Target))))
		}
	}
	return t.batches.blocks
}
