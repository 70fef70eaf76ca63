package lossterm

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

func gaussianRows(seed uint64, rows, cols int) *matrix.Dense {
	random := rand.New(rand.NewPCG(seed, 1))
	a := &matrix.Dense{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
	for k := range a.Data {
		a.Data[k] = random.NormFloat64()
	}
	return a
}

func scatteredRows(rows, cols, perRow int) *matrix.Sparse {
	random := rand.New(rand.NewPCG(2, 1))
	a := &matrix.Sparse{Rows: rows, Cols: cols, Start: []int{0}}
	for range rows {
		for k := range perRow {
			a.Index = append(a.Index, int32(k*(cols/perRow)+random.IntN(cols/perRow)))
			a.Value = append(a.Value, random.NormFloat64())
		}
		a.Start = append(a.Start, len(a.Index))
	}
	return a
}

func BenchmarkLossRowSweep(b *testing.B) {
	a := gaussianRows(1, 300, 8000)
	x, margins := make([]float64, a.Cols), make([]float64, a.Rows)
	term := newLoss(1, datafit.LeastSquares{}, a, gaussianRows(2, 1, a.Rows).Data).(capability.Loss)
	b.Run("sweep", func(b *testing.B) {
		for b.Loop() {
			term.SweepProx(x, 1e-6, 1)
		}
	})
	b.Run("bare dots", func(b *testing.B) {
		for b.Loop() {
			for i := range margins {
				margins[i] = a.RowDot(i, x)
			}
		}
	})
	b.Run("bare product", func(b *testing.B) {
		for b.Loop() {
			a.MulRows(margins, 0, x)
		}
	})
}

func BenchmarkLossPass(b *testing.B) {
	for name, a := range map[string]matrix.Matrix{
		"dense": gaussianRows(1, 200_000, 101), "sparse": scatteredRows(100_000, 50_000, 50),
	} {
		rows, n := a.Dims()
		term := newLoss(1, datafit.Logistic{}, a, make([]float64, rows)).(*smoothTerm)
		x, gradient := slices.Repeat([]float64{0.1}, n), make([]float64, n)
		b.Run(name+"/value", func(b *testing.B) {
			for b.Loop() {
				term.Value(x)
			}
		})
		b.Run(name+"/gradient", func(b *testing.B) {
			for b.Loop() {
				term.AddGradient(gradient, 1, x)
			}
		})
		b.Run(name+"/moments", func(b *testing.B) {
			for b.Loop() {
				matrix.ColumnMoments(a)
			}
		})
		if name == "dense" {
			b.Run(name+"/Hessian", func(b *testing.B) {
				hessian := make([]float64, n*n)
				for b.Loop() {
					term.Hessian()(hessian, 1, x)
				}
			})
		}
	}
}
