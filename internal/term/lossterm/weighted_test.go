package lossterm

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// The prox y of x has y + step·∇f(y) = x. The wide studies take the iterative solves.
func TestTheProxOfEverySmoothLossHonoursWeightsAndOffsets(t *testing.T) {
	for _, kind := range datafit.Kinds {
		for _, cols := range []int{4, 210} {
			const rows, step = 30, 0.7
			loss := kind.Default()
			data := datafit.Data{
				Matrix: gaussianRows(1, rows, cols), Target: alternatingClasses(rows), Weight: 0.5, Margins: 1,
				Weights: slices.Repeat([]float64{0, 2, 0.3, 1, 5}, rows/5), Time: gaussianRows(2, 1, rows).Data,
			}
			if loss.Traits().Target != datafit.Level {
				data.Offset = gaussianRows(4, 1, rows).Data
			}
			if loss.Traits().Target == datafit.Positive {
				floats.AddConst(1, data.Target)
			}
			term, err := New(loss, data)
			if err != nil {
				t.Fatal(err)
			}
			if f, ok := term.(smooth); ok {
				y := smallPoint(cols)
				f.Prox(y, step)
				f.AddGradient(y, step, slices.Clone(y))
				requireSamePoint(t, kind.Name, y, smallPoint(cols), 1e-10)
			}
		}
	}
}

func TestSweepsHonourWeightsAndOffsets(t *testing.T) {
	const rows, cols, step = 10, 4, 0.1
	eachRowLoss(t, func(t *testing.T, loss datafit.RowLoss) {
		all := datafit.Rows{
			Loss: loss, Matrix: gaussianRows(1, rows, cols), Target: alternatingClasses(rows), Weight: 0.5,
			Weights: slices.Repeat([]float64{0, 2, 0.3, 1, 5}, rows/5), Offset: gaussianRows(4, 1, rows).Data,
		}
		byProx, byGradient, wantProx, wantGradient := smallPoint(cols), smallPoint(cols), smallPoint(cols), smallPoint(cols)
		for i, b := range all.Target {
			own, squared := step*all.Weight*all.Weights[i], all.Matrix.RowNormSquared(i)
			all.Matrix.AddRow(wantGradient, -own*loss.Slope(all.Matrix.RowDot(i, wantGradient)+all.Offset[i], b), i)
			if z := all.Matrix.RowDot(i, wantProx) + all.Offset[i]; own > 0 {
				all.Matrix.AddRow(wantProx, (loss.Prox(z, b, own*squared)-z)/squared, i)
			}
		}
		term := Of(&all).(capability.Loss)
		term.SweepProx(byProx, step, 1)
		term.SweepGradient(byGradient, step, 1)
		requireSamePoint(t, "the prox sweep", byProx, wantProx, 1e-12)
		requireSamePoint(t, "the gradient sweep", byGradient, wantGradient, 1e-12)
	})
}
