package matrix

import (
	"github.com/ringsolve/ringsolve/internal/kernel"
	"github.com/ringsolve/ringsolve/internal/parallel"
)

// gramWork estimates the work of AᵀA for package parallel, in the multiply-adds of a plain pass.
func gramWork(a Matrix) int { return a.Stored() * (1 + entriesPerRow(a)/16) }

// Gram returns Σᵢ weights[i]·(aᵢ − centre)(aᵢ − centre)ᵀ as a full row-major square, on all cores.
// Nil weights are ones, and a nil centre is 0.
func Gram(a Matrix, weights, centre []float64) []float64 {
	rows, n := a.Dims()
	if weights == nil {
		weights = make([]float64, rows)
		for i := range weights {
			weights[i] = 1
		}
	}
	gram := make([]float64, n*n)
	parallel.Sum(gram, rows, gramWork(a), func(partial []float64, from, to int) {
		a.AddGram(partial, from, weights[from:to], centre)
	})
	kernel.Symmetrise(gram, n)
	return gram
}

// RowGram sets the upper triangle of the row-major square dst to AAᵀ. Scratch is as long as a row.
func RowGram(dst []float64, a Matrix, scratch []float64) {
	m, _ := a.Dims()
	clear(scratch)
	for i := range m {
		a.AddRow(scratch, 1, i)
		a.MulRows(dst[i*m+i:(i+1)*m], i, scratch)
		a.AddRow(scratch, -1, i) // back to exact zeros, touching only a sparse row's entries
	}
}
