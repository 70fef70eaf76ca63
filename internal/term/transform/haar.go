package transform

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Haar returns the orthonormal Haar wavelet transform, two-dimensional on each channel of an image.
//
// Each level splits the last approximation, which lies in the top left corner, into the sums and the
// differences of its pairs. The last entry of an odd length passes through into the next approximation.
func Haar(shape []int, levels int) capability.Linear {
	h := &haar{grid: gridOf(shape), sign: -1}
	for block := h.grid; len(h.blocks) < levels && block.height*block.width > 1; {
		h.blocks = append(h.blocks, block)
		block.height, block.width = (block.height+1)/2, (block.width+1)/2
	}
	h.half, h.whole = make([]float64, h.size()), make([]float64, h.size())
	return h
}

type haar struct {
	grid
	// blocks are the approximations that the levels split.
	blocks []grid
	// half holds a block between its two passes, and whole an image being rebuilt.
	half, whole []float64
	// sign is that of the second cell in a difference: -1, but for the map's [Magnitudes].
	sign float64
}

func (h *haar) Dims() (rows, cols int) { return h.size(), h.size() }

func (*haar) Norm() float64 { return 1 }

func (*haar) Orthonormal() bool { return true }

func (h *haar) Apply(dst, x []float64) {
	copy(dst, x)
	stride := h.rowLength()
	for _, block := range h.blocks {
		for i := range block.height {
			h.split(h.half[i*stride:], dst[i*stride:], line{block.width, h.channels, h.channels})
		}
		h.split(dst, h.half, line{block.height, stride, block.rowLength()})
	}
}

func (h *haar) AddAdjoint(dst []float64, scale float64, y []float64) {
	copy(h.whole, y)
	stride := h.rowLength()
	for _, block := range slices.Backward(h.blocks) {
		h.merge(h.half, h.whole, line{block.height, stride, block.rowLength()})
		for i := range block.height {
			h.merge(h.whole[i*stride:], h.half[i*stride:], line{block.width, h.channels, h.channels})
		}
	}
	simd.Axpy(dst, scale, h.whole)
}

// line is count cells, stride apart, of span entries each: a row's pixels, or a block's rows.
type line struct{ count, stride, span int }

func (l line) cell(data []float64, k int) []float64 { return data[k*l.stride:][:l.span] }

func (h *haar) split(dst, src []float64, l line) {
	pairs, details := l.count/2, (l.count+1)/2
	for k := range pairs {
		h.butterfly(l.cell(dst, k), l.cell(dst, details+k), l.cell(src, 2*k), l.cell(src, 2*k+1))
	}
	if pairs < details {
		copy(l.cell(dst, pairs), l.cell(src, l.count-1))
	}
}

func (h *haar) merge(dst, src []float64, l line) {
	pairs, details := l.count/2, (l.count+1)/2
	for k := range pairs {
		h.butterfly(l.cell(dst, 2*k), l.cell(dst, 2*k+1), l.cell(src, k), l.cell(src, details+k))
	}
	if pairs < details {
		copy(l.cell(dst, l.count-1), l.cell(src, pairs))
	}
}

// butterfly is its own inverse.
func (h *haar) butterfly(sum, difference, a, b []float64) {
	for k, first := range a {
		sum[k], difference[k] = (first+b[k])*(math.Sqrt2/2), (first+h.sign*b[k])*(math.Sqrt2/2)
	}
}
