package simd

// Dot returns xᵀy. The slices have equal lengths.
func Dot(x, y []float64) float64 { return dot(x, y[:len(x)]) }

func dotGo(x, y []float64) float64 {
	var s0, s1, s2, s3 float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		s0 += x[0] * y[0]
		s1 += x[1] * y[1]
		s2 += x[2] * y[2]
		s3 += x[3] * y[3]
	}
	for i, v := range x {
		s0 += v * y[i]
	}
	return (s0 + s1) + (s2 + s3)
}

// Axpy adds scale·x to dst. The slices have equal lengths.
func Axpy(dst []float64, scale float64, x []float64) { axpy(dst[:len(x)], scale, x) }

func axpyGo(dst []float64, scale float64, x []float64) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] += scale * v
	}
}

// AddSquares adds scale·x², entry by entry, to dst. The slices have equal lengths.
func AddSquares(dst []float64, scale float64, x []float64) { addSquares(dst[:len(x)], scale, x) }

func addSquaresGo(dst []float64, scale float64, x []float64) {
	for i, v := range x {
		dst[i] += scale * v * v
	}
}

// AddMoments adds x − shift to sums and its squares to squares. The slices have equal lengths.
func AddMoments(sums, squares, x, shift []float64) {
	addMoments(sums[:len(x)], squares[:len(x)], x, shift[:len(x)])
}

func addMomentsGo(sums, squares, x, shift []float64) {
	for i, v := range x {
		d := v - shift[i]
		sums[i] += d
		squares[i] += d * d
	}
}
