// Package equilibrate scales a matrix whose rows lie with several owners, so that its rows and
// columns all have about the same length.
//
// It is Ruiz's algorithm (A scaling algorithm to equilibrate both rows and columns norms in
// matrices, 2001) in the 2-norm: a column's squares add up over the owners, under masks, where its
// largest entry would not. Each pass takes about the square root of the spread that is left.
package equilibrate

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Passes is enough to bring units that differ by 10¹⁶ to within a factor of about 3.
const Passes = 5

// Squares is the matrix of a linear map's squared entries, which need not be stored.
type Squares interface {
	Dims() (rows, cols int)
	// RowSquares sets dst[i] to Σⱼ weights[j]·aᵢⱼ².
	RowSquares(dst, weights []float64)
	// AddColumnSquares adds Σᵢ weights[i]·aᵢⱼ² to dst[j].
	AddColumnSquares(dst, weights []float64)
}

// Block is one owner's rows.
type Block struct {
	// Scale is what each row is multiplied by. It never leaves the owner.
	Scale []float64
	a     Squares
}

// NewBlock returns rows that are not yet scaled.
func NewBlock(a Squares) *Block {
	rows, _ := a.Dims()
	return &Block{Scale: slices.Repeat([]float64{1}, rows), a: a}
}

// Pass is an owner's half of a pass, with column j multiplied by column[j]. It adds the squared
// lengths of the block's scaled columns to squares, and then rescales the rows.
func (b *Block) Pass(squares, column []float64) {
	own := make([]float64, len(column))
	b.a.AddColumnSquares(own, squared(b.Scale))
	for j, scale := range column {
		squares[j] += own[j] * scale * scale
	}
	Rescale(b.Scale, b.rowSquares(column))
}

// Normalise gives each row that is not 0 the length 1 under the given scales of the columns.
func (b *Block) Normalise(column []float64) {
	for i, square := range b.rowSquares(column) {
		if usable(square) {
			b.Scale[i] /= math.Sqrt(square)
		}
	}
}

func (b *Block) rowSquares(column []float64) []float64 {
	squares := make([]float64, len(b.Scale))
	b.a.RowSquares(squares, squared(column))
	for i, scale := range b.Scale {
		squares[i] *= scale * scale
	}
	return squares
}

// Rescale is the other half of a pass: it divides each scale by the root of its column's length,
// given the total of all blocks' squares. An empty column keeps its scale.
func Rescale(scale, squares []float64) {
	for j, square := range squares {
		if usable(square) {
			scale[j] /= math.Sqrt(math.Sqrt(square))
		}
	}
}

// Columns returns the scales of n columns after all the passes. pass must set squares, which is
// zeroed, to the total of every block's [Block.Pass].
func Columns(n int, pass func(squares, column []float64) error) ([]float64, error) {
	column, squares := slices.Repeat([]float64{1}, n), make([]float64, n)
	for range Passes {
		clear(squares)
		if err := pass(squares, column); err != nil {
			return nil, err
		}
		Rescale(column, squares)
	}
	return column, nil
}

func usable(square float64) bool { return square > 0 && !math.IsInf(square, 1) }

func squared(values []float64) []float64 {
	squares := make([]float64, len(values))
	for i, v := range values {
		squares[i] = v * v
	}
	return squares
}

// Of returns the squares of a stored matrix.
func Of(a matrix.Matrix) Squares { return stored{a} }

type stored struct{ matrix.Matrix }

func (s stored) AddColumnSquares(dst, weights []float64) {
	matrix.AddColumnSquares(dst, s.Matrix, weights)
}

func (s stored) RowSquares(dst, weights []float64) {
	clear(dst)
	for i := range dst {
		eachEntry(s.Matrix, i, func(j int, v float64) { dst[i] += weights[j] * v * v })
	}
}
