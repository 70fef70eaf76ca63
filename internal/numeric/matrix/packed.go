package matrix

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Triangle is the length of a packed symmetric matrix of order n: its upper triangle, row by row.
func Triangle(n int) int { return n * (n + 1) / 2 }

// AddPacked adds the upper triangle of the n × n matrix full to packed, which may be empty.
func AddPacked(packed, full []float64, n int) {
	for i := 0; len(packed) > 0; i++ {
		floats.Add(packed[:n-i], full[i*n+i:(i+1)*n])
		packed = packed[n-i:]
	}
}

// Unpacked returns the full symmetric matrix of order n.
func Unpacked(packed []float64, n int) []float64 {
	full := Allocate[float64](n * n)
	for i := range n {
		packed = packed[copy(full[i*n+i:(i+1)*n], packed):]
	}
	simd.Symmetrise(full, n)
	return full
}
