package component

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// vector is a list of values, which may be empty, and then one value repeated to any length.
type vector struct {
	values []float64
	fill   float64
}

func vectorOf(values []float64) vector { return vectorOr(values, 0) }

func vectorOr(values []float64, fill float64) vector {
	return vector{values: append([]float64(nil), values...), fill: fill}
}

func (v vector) at(j int) float64 {
	if uint(j) < uint(len(v.values)) {
		return v.values[j]
	}
	return v.fill
}

// addTo adds scale·v to dst. It serves centres, whose fill is 0.
func (v vector) addTo(dst []float64, scale float64) {
	if v.values != nil {
		simd.Axpy(dst, scale, v.values)
	}
}

// scratch is a buffer that grows on first use.
type scratch []float64

func (s *scratch) take(n int) []float64 {
	if cap(*s) < n {
		*s = make([]float64, n)
	}
	return (*s)[:n]
}

func (s *scratch) copyOf(x []float64) []float64 {
	buffer := s.take(len(x))
	copy(buffer, x)
	return buffer
}

// offset returns x − center.
func (s *scratch) offset(x []float64, center vector) []float64 {
	buffer := s.copyOf(x)
	center.addTo(buffer, -1)
	return buffer
}

// norm returns ‖x‖₂, by the slow, scaled sum only where squares would leave the range.
func norm(x []float64) float64 {
	squares := simd.Dot(x, x)
	if squares > 1e-280 && squares < 1e280 {
		return math.Sqrt(squares)
	}
	return floats.Norm(x, 2)
}

// direction returns a new vector x/length.
func direction(x []float64, length float64) []float64 {
	unit := slices.Clone(x)
	for j := range unit {
		unit[j] /= length
	}
	return unit
}

// multiple returns value·I.
func multiple(value float64, n int) capability.LowRank {
	return capability.LowRank{Diagonal: slices.Repeat([]float64{value}, n)}
}
