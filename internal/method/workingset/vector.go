package workingset

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

func allOf(n int) []int {
	all := make([]int, n)
	for j := range all {
		all[j] = j
	}
	return all
}

func variablesOf(part *objective.Part, n int) []int {
	if part.Over == nil {
		return allOf(n)
	}
	return part.Over
}

// pick sets each entry of dst that has a slot to the value there.
func pick(dst, values []float64, slots []int) {
	for a, slot := range slots {
		if slot >= 0 {
			dst[a] = values[slot]
		}
	}
}

// spread adds each entry of own that has a slot to dst there.
func spread(dst, own []float64, slots []int) {
	for a, slot := range slots {
		if slot >= 0 {
			dst[slot] += own[a]
		}
	}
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
