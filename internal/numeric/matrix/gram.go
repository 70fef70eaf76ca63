package matrix

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// gramWork estimates the work of AᵀA for package parallel, in the multiply-adds of a plain pass.
func gramWork(a Matrix) int { return a.Stored() * (1 + entriesPerRow(a)/16) }

// AddGram is a's method of that name over all rows, on all cores.
func AddGram(dst []float64, a Matrix, weights, centre []float64) {
	p := products.Get().(*product)
	p.a, p.src, p.centre = a, weights, centre
	parallel.Sum(dst, len(weights), gramWork(a), p.addGram)
	p.release()
}

// Gram returns Σᵢ weights[i]·(aᵢ − centre)(aᵢ − centre)ᵀ as a full row-major square, on all cores.
// Nil weights are ones, and a nil centre is 0.
func Gram(a Matrix, weights, centre []float64) []float64 {
	rows, n := a.Dims()
	if weights == nil {
		weights = slices.Repeat([]float64{1}, rows)
	}
	gram := Allocate[float64](n * n)
	AddGram(gram, a, weights, centre)
	simd.Symmetrise(gram, n)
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
