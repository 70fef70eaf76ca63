package transform

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Difference returns the map to xⱼ₊₁ − xⱼ. On an image it gives, for each channel, the differences
// along every row and then those down every column.
func Difference(shape []int) capability.Linear { return difference{gridOf(shape)} }

type difference struct{ grid }

func (d difference) Dims() (rows, cols int) {
	return d.height*(d.rowLength()-d.channels) + d.size() - d.rowLength(), d.size()
}

func (d difference) Apply(dst, x []float64) {
	length := d.rowLength()
	across := length - d.channels
	for i := range d.height {
		row := x[i*length : (i+1)*length]
		floats.SubTo(dst[i*across:(i+1)*across], row[d.channels:], row[:across])
	}
	floats.SubTo(dst[d.height*across:], x[length:], x[:len(x)-length])
}

func (d difference) AddAdjoint(dst []float64, scale float64, y []float64) {
	length := d.rowLength()
	across := length - d.channels
	for i := range d.height {
		row, steps := dst[i*length:(i+1)*length], y[i*across:(i+1)*across]
		simd.Axpy(row[d.channels:], scale, steps)
		simd.Axpy(row[:across], -scale, steps)
	}
	down := y[d.height*across:]
	simd.Axpy(dst[length:], scale, down)
	simd.Axpy(dst[:len(dst)-length], -scale, down)
}

// Norm uses that LᵀL is the grid's Laplacian, whose eigenvalues are sums of those of two paths.
func (d difference) Norm() float64 { return math.Hypot(pathNorm(d.height), pathNorm(d.width)) }

func pathNorm(n int) float64 { return 2 * math.Sin(math.Pi*float64(n-1)/float64(2*n)) }

func (difference) Orthonormal() bool { return false }

// Grid returns the sides of the image. A vector is one row.
func (d difference) Grid() (height, width, channels int) { return d.height, d.width, d.channels }
