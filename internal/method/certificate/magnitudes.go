package certificate

import (
	"math"
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// blockScratch is the storage for one block of rows.
type blockScratch struct {
	values, sizes []float64
	starts        []int
}

var blockScratches = sync.Pool{New: func() any { return new(blockScratch) }}

func (s *blockScratch) column(rows int) []float64 {
	s.sizes = slices.Grow(s.sizes[:0], rows)[:rows]
	return s.sizes
}

// magnitudes returns the size of each cell of a block. In a frame it is the cell's distance from 0 or from its
// column's centre, whichever is less: so neither an offset nor a centre that one far-out cell has moved inflates it.
func (s *blockScratch) magnitudes(block matrix.Matrix, frame centring.Frame) matrix.Matrix {
	rows, cols := block.Dims()
	s.values = slices.Grow(s.values[:0], block.Stored())[:block.Stored()]
	if dense, ok := block.(*matrix.Dense); ok {
		for i := range rows {
			row, sizes := dense.Row(i), s.values[i*cols:(i+1)*cols]
			if frame.Shift == nil {
				for j, cell := range row {
					sizes[j] = math.Abs(cell)
				}
				continue
			}
			pivot, shift := row[frame.Pivot], frame.Shift[:len(row)]
			for j, cell := range row {
				sizes[j] = cellSize(cell, pivot*shift[j])
			}
		}
		return &matrix.Dense{Rows: rows, Cols: cols, Data: s.values}
	}
	sparse := block.(*matrix.Sparse)
	first := sparse.Start[0]
	s.starts = append(s.starts[:0], 0)
	for i := range rows {
		index, row := sparse.Row(i)
		sizes, pivot := s.values[sparse.Start[i]-first:], 0.0
		if frame.Shift != nil {
			pivot = sparse.At(i, frame.Pivot)
		}
		for k, cell := range row {
			sizes[k] = math.Abs(cell)
			if pivot != 0 {
				sizes[k] = cellSize(cell, pivot*frame.Shift[index[k]])
			}
		}
		s.starts = append(s.starts, sparse.Start[i+1]-first)
	}
	return &matrix.Sparse{Rows: rows, Cols: cols, Start: s.starts, Index: sparse.Index[first:], Value: s.values}
}

func cellSize(cell, centre float64) float64 {
	// The bits of non-negative numbers order as the numbers do, and integers are compared without a branch.
	const sign = 1 << 63
	plain, centred := math.Float64bits(cell)&^sign, math.Float64bits(cell-centre)&^sign
	return math.Float64frombits(min(plain, centred)) + cancelledShare*math.Float64frombits(plain)
}

// sharedMaximum is a maximum that several goroutines raise.
type sharedMaximum struct {
	mu    sync.Mutex
	value float64
}

func (m *sharedMaximum) raise(value float64) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.value = max(m.value, value)
}
