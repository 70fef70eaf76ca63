package certificate

import (
	"math"
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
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
		if frame.Shift == nil {
			simd.Abs(s.values, dense.Data[:len(s.values)])
		}
		for i := 0; i < rows && frame.Shift != nil; i++ {
			row := dense.Row(i)
			simd.Nearest(s.values[i*cols:], row, frame.Shift, row[frame.Pivot], cancelledShare)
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
				sizes[k] = simd.NearestOf(cell, pivot*frame.Shift[index[k]], cancelledShare)
			}
		}
		s.starts = append(s.starts, sparse.Start[i+1]-first)
	}
	return &matrix.Sparse{Rows: rows, Cols: cols, Start: s.starts, Index: sparse.Index[first:], Value: s.values}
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
