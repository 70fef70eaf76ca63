package simd

import "math"

// Abs sets dst, which may be x, to the absolute values of x.
func Abs(dst, x []float64) {
	done := absVectors(dst[:len(x)], x)
	for i, v := range x[done:] {
		dst[done+i] = math.Abs(v)
	}
}

// Subtract sets dst to x − y. The slices have equal lengths.
func Subtract(dst, x, y []float64) {
	for i := subtractVectors(dst[:len(x)], x, y[:len(x)]); i < len(x); i++ {
		dst[i] = x[i] - y[i]
	}
}

// Multiply sets dst to x times y, entry by entry. The slices have equal lengths.
func Multiply(dst, x, y []float64) {
	for i := multiplyVectors(dst[:len(x)], x, y[:len(x)]); i < len(x); i++ {
		dst[i] = x[i] * y[i]
	}
}
