package matrix

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Map is a linear map L that need not be stored.
type Map interface {
	Dims() (rows, cols int)
	// Apply sets dst to Lx.
	Apply(dst, x []float64)
	// AddAdjoint adds scale·Lᵀy to dst.
	AddAdjoint(dst []float64, scale float64, y []float64)
}

// Norm returns ‖A‖₂ to ten digits or more.
func Norm(a Matrix) float64 {
	rows, cols := a.Dims()
	return lanczosNorm(rows, cols,
		func(dst, x []float64) { MulVec(dst, a, x) },
		func(dst, y []float64) { AddMulTrans(dst, a, y) })
}

// MapNorm returns ‖L‖₂ to ten digits or more.
func MapNorm(l Map) float64 {
	rows, cols := l.Dims()
	return lanczosNorm(rows, cols, l.Apply, func(dst, y []float64) { l.AddAdjoint(dst, 1, y) })
}

// lanczosNorm runs Lanczos on LᵀL from a fixed start. The largest Ritz value converges
// before the basis loses its orthogonality, so three vectors are all that it keeps.
func lanczosNorm(rows, cols int, apply, addAdjoint func(dst, src []float64)) float64 {
	const tolerance, maxSteps = 1e-11, 5000
	if rows == 0 || cols == 0 {
		return 0
	}
	v, next, image := unitStart(cols), make([]float64, cols), make([]float64, rows)
	apply(image, v)
	unit := floats.Norm(image, 2) // working on L/unit keeps fourth powers in range
	if unit == 0 || math.IsInf(unit, 0) || math.IsNaN(unit) {
		return unit
	}
	var t tridiagonal
	for step := 1; ; step++ {
		// Here next holds −β times the previous basis vector, and image is Lv.
		floats.Scale(1/unit, image)
		floats.Scale(1/unit, image)
		addAdjoint(next, image)
		alpha := simd.Dot(next, v)
		simd.Axpy(next, -alpha, v)
		beta := math.Sqrt(simd.Dot(next, next))
		t.diagonal, t.off = append(t.diagonal, alpha), append(t.off, beta)
		if step < 100 || step%10 == 0 || beta < tolerance {
			top := t.largest()
			if !(t.residual(top) > tolerance*top) || step >= maxSteps {
				return unit * math.Sqrt(top)
			}
		}
		floats.Scale(1/beta, next)
		floats.Scale(-beta, v)
		v, next = next, v
		apply(image, v)
	}
}

func unitStart(n int) []float64 {
	random := rand.New(rand.NewPCG(1, 2))
	v := make([]float64, n)
	for j := range v {
		v[j] = random.NormFloat64()
	}
	floats.Scale(1/floats.Norm(v, 2), v)
	return v
}

// tridiagonal is the Lanczos matrix. The last entry of off lies outside it and scales the residual.
type tridiagonal struct{ diagonal, off []float64 }

// largest finds the largest eigenvalue by bisection.
func (t tridiagonal) largest() float64 {
	low := floats.Max(t.diagonal)
	high := low + 2*floats.Max(t.off)
	for middle := (low + high) / 2; low < middle && middle < high; middle = (low + high) / 2 {
		if t.allBelow(middle) {
			high = middle
		} else {
			low = middle
		}
	}
	return high
}

// allBelow reports whether bound·I − T is positive definite.
func (t tridiagonal) allBelow(bound float64) bool {
	carry := 0.0
	for k, d := range t.diagonal {
		pivot := bound - d - carry
		if pivot <= 0 {
			return false
		}
		carry = t.off[k] * t.off[k] / pivot
	}
	return true
}

// residual bounds the distance from a Ritz value to an eigenvalue: the last β times the last entry
// of the unit Ritz vector, which is built from that end because the recurrence is stable that way.
func (t tridiagonal) residual(value float64) float64 {
	last := len(t.diagonal) - 1
	after, entry, squares := 0.0, 1.0, 1.0
	for k := last; k > 0 && squares < 1e100; k-- {
		after, entry = entry, ((value-t.diagonal[k])*entry-t.off[k]*after)/t.off[k-1]
		squares += entry * entry
	}
	return t.off[last] / math.Sqrt(squares)
}
