package matrix

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/kernel"
)

// Dims implements mat.Matrix.
func (a *Sparse) Dims() (rows, cols int) { return a.Rows, a.Cols }

// At implements mat.Matrix.
func (a *Sparse) At(i, j int) float64 {
	index, value := a.Row(i)
	if k, found := slices.BinarySearch(index, int32(j)); found {
		return value[k]
	}
	return 0
}

// T implements mat.Matrix.
func (a *Sparse) T() mat.Matrix { return mat.Transpose{Matrix: a} }

// Row returns row i's entries, sharing storage.
func (a *Sparse) Row(i int) (index []int32, value []float64) {
	from, to := a.Start[i], a.Start[i+1]
	return a.Index[from:to], a.Value[from:to]
}

// Stored implements [Matrix].
func (a *Sparse) Stored() int { return a.Start[a.Rows] - a.Start[0] }

// Slice implements [Matrix].
func (a *Sparse) Slice(from, to int) Matrix {
	return &Sparse{Rows: to - from, Cols: a.Cols, Start: a.Start[from : to+1], Index: a.Index, Value: a.Value}
}

// RowDot implements [Matrix].
func (a *Sparse) RowDot(i int, x []float64) float64 {
	index, value := a.Row(i)
	sum := 0.0
	for k, j := range index {
		sum += value[k] * x[j]
	}
	return sum
}

// AddRow implements [Matrix].
func (a *Sparse) AddRow(dst []float64, scale float64, i int) {
	index, value := a.Row(i)
	for k, j := range index {
		dst[j] += scale * value[k]
	}
}

// AddRowDotNext implements [Matrix].
func (a *Sparse) AddRowDotNext(x []float64, scale float64, i int) float64 {
	a.AddRow(x, scale, i)
	return a.RowDot(i+1, x)
}

// RowNormSquared implements [Matrix].
func (a *Sparse) RowNormSquared(i int) float64 {
	_, value := a.Row(i)
	return kernel.Dot(value, value)
}

// MulRows implements [Matrix].
func (a *Sparse) MulRows(dst []float64, from int, x []float64) {
	for k := range dst {
		dst[k] = a.RowDot(from+k, x)
	}
}

// AddRows implements [Matrix].
func (a *Sparse) AddRows(dst []float64, from int, y []float64) {
	for k, scale := range y {
		a.AddRow(dst, scale, from+k)
	}
}

// AddGram implements [Matrix].
func (a *Sparse) AddGram(dst []float64, from int, weights, centre []float64) {
	addGramByRows(a, dst, from, weights, centre)
}
