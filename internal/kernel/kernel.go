// Package kernel holds the hot vector loops.
package kernel

// Dot returns xᵀy. The slices have equal lengths.
func Dot(x, y []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}

// Axpy adds scale·x to dst. The slices have equal lengths.
func Axpy(dst []float64, scale float64, x []float64) {
	for i, v := range x {
		dst[i] += scale * v
	}
}

// AddMoments adds x − shift to sums and its squares to squares. The slices have equal lengths.
func AddMoments(sums, squares, x, shift []float64) {
	for i, v := range x {
		d := v - shift[i]
		sums[i] += d
		squares[i] += d * d
	}
}
