package path

import (
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// workspace is what one goroutine needs for a pass over a site's rows.
type workspace struct {
	// block has the sheet's columns. whole has all of them, and is nil unless a scan needs it.
	block, whole block

	points, products, slopes simd.Panel
	sums                     []sums
	all                      []float64
	dense                    [2]denseBlock
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

func borrowWorkspace(a matrix.Matrix, centre []float64, columns []int, scans bool) *workspace {
	w := workspaces.Get().(*workspace)
	w.block = newBlock(a, columns, centre, &w.dense[0])
	if scans {
		_, all := a.Dims()
		w.whole = newBlock(a, upTo[int](all), centre, &w.dense[1])
	}
	return w
}

func (w *workspace) load(rows []int32) {
	w.block.load(rows)
	if w.whole != nil {
		w.whole.load(rows)
	}
}

// release lets go of the matrix, which the pool must not keep alive.
func (w *workspace) release() {
	w.block, w.whole, w.dense[0].a, w.dense[1].a = nil, nil, nil, nil
	workspaces.Put(w)
}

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
