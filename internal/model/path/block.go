package path

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// block is a few rows of the matrix, cut down to some of its columns and held in the cache.
// Each panel has a row for each point.
type block interface {
	load(rows []int32)
	// multiply sets the products of the rows with the points.
	multiply(products, points *simd.Panel)
	// addRows adds the rows times their slopes, and addSizes does so with the absolute values of the rows.
	addRows(gradients, slopes *simd.Panel)
	addSizes(sizes, slopes *simd.Panel)
	// addGram adds the rows' weighted outer products to an upper triangle, packed by rows.
	addGram(upper, weights []float64)
	// addGramRows adds only some rows of their square, which ascend.
	addGramRows(dst, weights []float64, rows []int)
}

// newBlock returns a block on the columns, which ascend. Only dense rows are centred, and they reuse spare.
func newBlock(a matrix.Matrix, columns []int, centre []float64, spare *denseBlock) block {
	if dense, ok := a.(*matrix.Dense); ok {
		spare.a, spare.columns, spare.centre = dense, columns, gather(centre, columns)
		if centre == nil {
			spare.centre = make([]float64, len(columns))
		}
		return spare
	}
	return newSparseBlock(a.(*matrix.Sparse), columns)
}

func newSparseBlock(a *matrix.Sparse, columns []int) *sparseBlock {
	b := &sparseBlock{a: a}
	if b.rows.Cols = len(columns); len(columns) < b.a.Cols {
		b.place = slices.Repeat([]int32{-1}, b.a.Cols)
		for k, j := range columns {
			b.place[j] = int32(k)
		}
	}
	return b
}

// blockRows returns how many rows make a block: enough to repay a visit to the panels of sums,
// and no more than a few megabytes.
func blockRows(a matrix.Matrix, columns int) int {
	const most, fewest, entries = 192, 8, 1 << 18
	if _, sparse := a.(*matrix.Sparse); sparse {
		return most
	}
	return min(most, max(fewest, entries/max(1, columns)))
}

func gather[T any, I int | int32](values []T, indices []I) []T {
	if values == nil {
		return nil
	}
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

type denseBlock struct {
	a       *matrix.Dense
	columns []int
	centre  []float64

	rows, transposed, absolute simd.Panel
	weighted, strip            simd.Panel
	hasTransposed, hasAbsolute bool
}

func (b *denseBlock) load(rows []int32) {
	b.rows.Reshape(len(rows), len(b.columns))
	b.hasTransposed, b.hasAbsolute = false, false
	for r, i := range rows {
		dst, row := b.rows.Row(r), b.a.Row(int(i))
		if len(dst) == len(row) {
			simd.Subtract(dst, row, b.centre)
			continue
		}
		for k, j := range b.columns {
			dst[k] = row[j] - b.centre[k]
		}
	}
}

func (b *denseBlock) multiply(products, points *simd.Panel) {
	products.Reset(points.Rows, b.rows.Rows)
	if points.Rows <= simd.Group {
		for k := range points.Rows {
			simd.MulRows(products.Row(k), b.rows.Data, b.rows.Stride, points.Row(k))
		}
		return
	}
	simd.AddProduct(products, points, b.transpose())
}

func (b *denseBlock) transpose() *simd.Panel {
	if !b.hasTransposed {
		b.transposed.Transpose(&b.rows)
		b.hasTransposed = true
	}
	return &b.transposed
}

func (b *denseBlock) addRows(gradients, slopes *simd.Panel) {
	simd.AddProduct(gradients, slopes, &b.rows)
}

func (b *denseBlock) addSizes(sizes, slopes *simd.Panel) {
	if !b.hasAbsolute {
		b.absolute.Absolute(&b.rows)
		b.hasAbsolute = true
	}
	simd.AddProduct(sizes, slopes, &b.absolute)
}

// addGram works in strips of the triangle, so that no square is ever held. A taller strip reads the rows
// less often, and computes more below the diagonal.
func (b *denseBlock) addGram(upper, weights []float64) {
	m, out := len(b.columns), reader{upper}
	height := simd.Tile * (1 + m/256)
	for first := 0; first < m; first += height {
		b.weighted.Reshape(min(height, m-first), len(weights))
		for i := range b.weighted.Rows {
			simd.Multiply(b.weighted.Row(i), b.transpose().Row(first+i), weights)
		}
		right := b.rows.Corner(0, first)
		b.strip.Reset(b.weighted.Rows, right.Cols)
		simd.AddProduct(&b.strip, &b.weighted, &right)
		for i := range b.strip.Rows {
			simd.Axpy(out.take(right.Cols-i), 1, b.strip.Row(i)[i:])
		}
	}
}

func (b *denseBlock) addGramRows(dst, weights []float64, rows []int) {
	const height = 8 * simd.Tile
	out := reader{dst}
	for strip := range slices.Chunk(rows, height) {
		b.weighted.Reshape(len(strip), len(weights))
		for i, row := range strip {
			simd.Multiply(b.weighted.Row(i), b.transpose().Row(row), weights)
		}
		b.strip.Reset(len(strip), b.rows.Cols)
		simd.AddProduct(&b.strip, &b.weighted, &b.rows)
		for i := range strip {
			simd.Axpy(out.take(b.rows.Cols), 1, b.strip.Row(i))
		}
	}
}

type sparseBlock struct {
	a *matrix.Sparse
	// place has each column's place in the block, or -1. It is nil if all are there.
	place          []int32
	rows, absolute matrix.Sparse
}

func (b *sparseBlock) load(rows []int32) {
	s := &b.rows
	s.Rows, s.Start, s.Index, s.Value = len(rows), append(s.Start[:0], 0), s.Index[:0], s.Value[:0]
	for _, i := range rows {
		index, value := b.a.Row(int(i))
		if b.place == nil {
			s.Index, s.Value = append(s.Index, index...), append(s.Value, value...)
			index = nil
		}
		for k, j := range index {
			if at := b.place[j]; at >= 0 {
				s.Index, s.Value = append(s.Index, at), append(s.Value, value[k])
			}
		}
		s.Start = append(s.Start, len(s.Index))
	}
}

func (b *sparseBlock) multiply(products, points *simd.Panel) {
	products.Reshape(points.Rows, b.rows.Rows)
	for k := range points.Rows {
		b.rows.MulRows(products.Row(k), 0, points.Row(k))
	}
}

func (b *sparseBlock) addRows(gradients, slopes *simd.Panel) {
	for k := range slopes.Rows {
		b.rows.AddRows(gradients.Row(k), 0, slopes.Row(k))
	}
}

func (b *sparseBlock) addSizes(sizes, slopes *simd.Panel) {
	values := slices.Grow(b.absolute.Value[:0], len(b.rows.Value))[:len(b.rows.Value)]
	simd.Abs(values, b.rows.Value)
	b.absolute = b.rows
	b.absolute.Value = values
	for k := range slopes.Rows {
		b.absolute.AddRows(sizes.Row(k), 0, slopes.Row(k))
	}
}

func (b *sparseBlock) addGram(upper, weights []float64) {
	for r, weight := range weights {
		index, value := b.rows.Row(r)
		for k, i := range index {
			// This is where row i would begin if it had entries before the diagonal.
			start := len(upper) - triangle(b.rows.Cols-int(i)) - int(i)
			simd.SparseAxpy(upper[start:], weight*value[k], index[k:], value[k:])
		}
	}
}

func (b *sparseBlock) addGramRows(dst, weights []float64, rows []int) {
	for r, weight := range weights {
		index, value := b.rows.Row(r)
		for k, j := range index {
			if i, wanted := slices.BinarySearch(rows, int(j)); wanted {
				simd.SparseAxpy(dst[i*b.rows.Cols:], weight*value[k], index, value)
			}
		}
	}
}
