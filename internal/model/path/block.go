package path

import (
	"slices"

	"gonum.org/v1/gonum/floats"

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
	// addGram adds the rows' weighted outer products to the upper triangle of a square.
	addGram(square, weights []float64)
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
	const most, fewest, entries = 192, 8, 1 << 19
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
	hasTransposed, hasAbsolute bool
}

func (b *denseBlock) load(rows []int32) {
	b.rows.Reshape(len(rows), len(b.columns))
	b.hasTransposed, b.hasAbsolute = false, false
	for r, i := range rows {
		dst, row := b.rows.Row(r), b.a.Row(int(i))
		if len(dst) == len(row) {
			floats.SubTo(dst, row, b.centre)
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
	if !b.hasTransposed {
		b.transposed.Transpose(&b.rows)
		b.hasTransposed = true
	}
	simd.AddProduct(products, points, &b.transposed)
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

func (b *denseBlock) addGram(square, weights []float64) {
	gram := simd.StartGram(square, len(b.columns), nil)
	for r, weight := range weights {
		gram.Add(weight, b.rows.Row(r))
	}
	gram.Finish()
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
	values := append(b.absolute.Value[:0], b.rows.Value...)
	simd.Abs(values, values)
	b.absolute = b.rows
	b.absolute.Value = values
	for k := range slopes.Rows {
		b.absolute.AddRows(sizes.Row(k), 0, slopes.Row(k))
	}
}

func (b *sparseBlock) addGram(square, weights []float64) { b.rows.AddGram(square, 0, weights, nil) }

// sums gathers the gradients, sizes and scans of some points, a block at a time.
type sums struct {
	detail                  detail
	gradients, sizes, scans simd.Panel
}

func (s *sums) reset(d detail, points, m, n int) {
	s.detail = d
	if d >= withGradient {
		s.gradients.Reset(points, m)
	}
	if d >= withSize {
		s.sizes.Reset(points, m)
	}
	if d >= withScan {
		s.scans.Reset(points, n)
	}
}

// add takes the slopes of a block's rows, and spoils them. whole is the same rows with all columns.
func (s *sums) add(b, whole block, slopes *simd.Panel) {
	if s.detail >= withScan {
		whole.addRows(&s.scans, slopes)
	}
	if s.detail >= withGradient {
		b.addRows(&s.gradients, slopes)
	}
	if s.detail >= withSize {
		slopes.Absolute(slopes)
		b.addSizes(&s.sizes, slopes)
	}
}
