package workingset

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

func allOf(n int) []int {
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return all
}

func rootMeanSquare(v []float64) float64 {
	return math.Sqrt(simd.Dot(v, v) / float64(max(1, len(v))))
}

// gather sets dst to x[indices], growing it if it must.
func gather(dst, x []float64, indices []int) []float64 {
	dst = slices.Grow(dst[:0], len(indices))
	for _, j := range indices {
		dst = append(dst, x[j])
	}
	return dst
}

// zeros returns n zeros, in buffer's storage if that is large enough.
func zeros(buffer []float64, n int) []float64 {
	if cap(buffer) < n {
		return matrix.Allocate[float64](n)
	}
	clear(buffer[:n])
	return buffer[:n]
}
