package matrix

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Dims implements mat.Matrix.
func (a *Dense) Dims() (rows, cols int) { return a.Rows, a.Cols }

// At implements mat.Matrix.
func (a *Dense) At(i, j int) float64 { return a.Row(i)[j] }

// T implements mat.Matrix.
func (a *Dense) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// Row returns row i, sharing storage.
func (a *Dense) Row(i int) []float64 { return a.Data[i*a.Cols : (i+1)*a.Cols] }

// Stored implements [Matrix].
func (a *Dense) Stored() int { return a.Rows * a.Cols }

// Slice implements [Matrix].
func (a *Dense) Slice(from, to int) Matrix {
	return &Dense{Rows: to - from, Cols: a.Cols, Data: a.Data[from*a.Cols : to*a.Cols]}
}

// RowDot implements [Matrix].
func (a *Dense) RowDot(i int, x []float64) float64 { return simd.Dot(a.Row(i), x) }

// AddRow implements [Matrix].
func (a *Dense) AddRow(dst []float64, scale float64, i int) { simd.Axpy(dst, scale, a.Row(i)) }

// RowNormSquared implements [Matrix].
func (a *Dense) RowNormSquared(i int) float64 { return simd.Dot(a.Row(i), a.Row(i)) }

// MulRows implements [Matrix].
func (a *Dense) MulRows(dst []float64, from int, x []float64) {
	simd.MulRows(dst, a.Data[from*a.Cols:], a.Cols, x[:a.Cols])
}

// AddRows implements [Matrix].
func (a *Dense) AddRows(dst []float64, from int, y []float64) {
	simd.AddRows(dst[:a.Cols], a.Data[from*a.Cols:], a.Cols, y)
}

// AddGram implements [Matrix].
func (a *Dense) AddGram(dst []float64, from int, weights, centre []float64) {
	gram := simd.StartGram(dst, a.Cols, centre)
	gram.AddRows(weights, a.Data[from*a.Cols:])
	gram.Finish()
}
