package simd

// SparseDot returns Σₖ value[k]·x[index[k]]. It has no assembly: vector gathers are no faster
// than scalar loads, and would not check the indices.
func SparseDot(index []int32, value, x []float64) float64 {
	var s0, s1, s2, s3 float64
	value = value[:len(index)]
	k := 0
	for ; k < len(index)-3; k += 4 {
		s0 += value[k] * x[index[k]]
		s1 += value[k+1] * x[index[k+1]]
		s2 += value[k+2] * x[index[k+2]]
		s3 += value[k+3] * x[index[k+3]]
	}
	for ; k < len(index); k++ {
		s0 += value[k] * x[index[k]]
	}
	return (s0 + s1) + (s2 + s3)
}

// SparseAxpy adds scale·value[k] to dst[index[k]] for each k.
func SparseAxpy(dst []float64, scale float64, index []int32, value []float64) {
	value = value[:len(index)]
	k := 0
	for ; k < len(index)-3; k += 4 {
		dst[index[k]] += scale * value[k]
		dst[index[k+1]] += scale * value[k+1]
		dst[index[k+2]] += scale * value[k+2]
		dst[index[k+3]] += scale * value[k+3]
	}
	for ; k < len(index); k++ {
		dst[index[k]] += scale * value[k]
	}
}
