package matrix

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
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
	return simd.SparseDot(index, value, x)
}

// AddRow implements [Matrix].
func (a *Sparse) AddRow(dst []float64, scale float64, i int) {
	index, value := a.Row(i)
	simd.SparseAxpy(dst, scale, index, value)
}

// RowNormSquared implements [Matrix].
func (a *Sparse) RowNormSquared(i int) float64 {
	_, value := a.Row(i)
	return simd.Dot(value, value)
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
		if scale != 0 {
			a.AddRow(dst, scale, from+k)
		}
	}
}
