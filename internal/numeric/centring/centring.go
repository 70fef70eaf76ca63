// Package centring absorbs the offsets of a model's columns in its intercept, so that they cost no digits.
package centring

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Frame is the change of variables that centres a model's columns into a constant one, the pivot:
// u is x, but for u[Pivot] = x[Pivot] + Shiftᵀx. Gradients, Hessians and moves are in terms of u;
// points stay in the data's units. The zero Frame changes nothing.
type Frame struct {
	Pivot int
	// Shift is nil, or has an entry for each variable, 0 at the pivot.
	Shift []float64
}

// Centred returns u for x, without the cancellation that large means would cause.
func (f Frame) Centred(x []float64) []float64 {
	u := slices.Clone(x)
	if f.Shift == nil {
		return u
	}
	sum, lost := x[f.Pivot], 0.0
	for j, shift := range f.Shift {
		product := float64(shift * x[j])
		next := sum + product
		added := next - sum
		lost += math.FMA(shift, x[j], -product) + (sum - (next - added)) + (product - added)
		sum = next
	}
	u[f.Pivot] = sum + lost
	return u
}

// Uncentred returns x for u.
func (f Frame) Uncentred(u []float64) []float64 {
	x := slices.Clone(u)
	if f.Shift != nil {
		x[f.Pivot] -= simd.Dot(f.Shift, u)
	}
	return x
}

// PullGradient turns a gradient in x, or a row of data, into one in u.
func (f Frame) PullGradient(g []float64) {
	if f.Shift != nil && g[f.Pivot] != 0 {
		simd.Axpy(g, -g[f.Pivot], f.Shift)
	}
}

// PullHessian turns the full n × n Hessian in x into that in u.
func (f Frame) PullHessian(h []float64, n int) {
	if f.Shift == nil {
		return
	}
	for i := range n {
		f.PullGradient(h[i*n : (i+1)*n])
	}
	for i, shift := range f.Shift {
		if shift != 0 {
			simd.Axpy(h[i*n:(i+1)*n], -shift, h[f.Pivot*n:(f.Pivot+1)*n])
		}
	}
}
