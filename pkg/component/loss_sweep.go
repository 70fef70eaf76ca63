package component

import (
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/lossprox"
)

// lossBatches is the workspace for stepping through a loss several rows at a time.
type lossBatches struct {
	size   int
	blocks []capability.Rows
	solver lossprox.Solver
	slopes []float64
}

// batchRows resolves a batch size, where any below 1 means all rows.
func (t *lossTerm) batchRows(batch int) int {
	if batch < 1 {
		return len(t.target)
	}
	return min(batch, len(t.target))
}

func (t *lossTerm) SweepProx(x []float64, step float64, batch int) {
	switch batch = t.batchRows(batch); batch {
	case 0:
	case 1:
		t.sweepRowsProx(x, step*t.weight)
	case len(t.target):
		t.Prox(x, step)
	default:
		for _, block := range t.blocks(batch) {
			t.batches.solver.Load(block)
			t.batches.solver.Prox(x, step)
		}
	}
}

func (t *lossTerm) SweepGradient(x []float64, step float64, batch int) {
	step *= t.weight
	if batch = t.batchRows(batch); batch == 1 {
		t.sweeper.Sweep(x, t.a, func(i int, z, _ float64) float64 { return -step * t.loss.slope(z, t.target[i]) })
		return
	}
	if len(t.batches.slopes) < batch {
		t.batches.slopes = make([]float64, batch)
	}
	for from := 0; from < len(t.target); from += batch {
		slopes := t.batches.slopes[:min(batch, len(t.target)-from)]
		t.a.MulRows(slopes, from, x)
		for k, z := range slopes {
			slopes[k] = -step * t.loss.slope(z, t.target[from+k])
		}
		t.a.AddRows(x, from, slopes)
	}
}

// sweepRowsProx uses that the prox of one row moves x along that row, to the scalar prox of its margin.
func (t *lossTerm) sweepRowsProx(x []float64, step float64) {
	t.sweeper.Sweep(x, t.a, func(i int, z, squared float64) float64 {
		if step*squared == 0 {
			return 0
		}
		return (t.loss.Prox(z, t.target[i], step*squared) - z) / squared
	})
}

func (t *lossTerm) blocks(size int) []capability.Rows {
	if b := &t.batches; b.size != size {
		b.size, b.blocks = size, nil
		for from := 0; from < len(t.target); from += size {
			block, to := t.Rows(), min(from+size, len(t.target))
			block.Matrix, block.Target = t.a.Slice(from, to), t.target[from:to]
			b.blocks = append(b.blocks, block)
		}
	}
	return t.batches.blocks
}
