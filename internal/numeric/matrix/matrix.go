// Package matrix holds rows of data, dense or compressed, and the passes over them.
package matrix

import "gonum.org/v1/gonum/mat"

// Matrix is an immutable matrix stored by rows: a *Dense or a *Sparse.
// Its methods are safe for concurrent use, and destinations never alias inputs.
type Matrix interface {
	mat.Matrix
	// Stored counts the entries held in memory.
	Stored() int
	// Slice returns rows [from, to), sharing storage.
	Slice(from, to int) Matrix
	// RowDot returns aᵢᵀx.
	RowDot(i int, x []float64) float64
	// AddRow adds scale·aᵢ to dst.
	AddRow(dst []float64, scale float64, i int)
	// RowNormSquared returns ‖aᵢ‖².
	RowNormSquared(i int) float64
	// MulRows sets dst[k] to the product of row from+k with x.
	MulRows(dst []float64, from int, x []float64)
	// AddRows adds Σₖ y[k]·(row from+k) to dst.
	AddRows(dst []float64, from int, y []float64)
	// AddGram adds Σₖ weights[k]·(a − centre)(a − centre)ᵀ, a being row from+k, to the
	// upper triangle of the row-major square dst. Weights are non-negative; centre may be nil.
	AddGram(dst []float64, from int, weights, centre []float64)
}

// Dense stores every entry, row by row.
type Dense struct {
	Rows, Cols int
	Data       []float64
}

// Sparse stores compressed rows: row i is entries Start[i] to Start[i+1] of Index and Value,
// with Index ascending. Start[0] need not be 0.
type Sparse struct {
	Rows, Cols int
	Start      []int
	Index      []int32
	Value      []float64
}
