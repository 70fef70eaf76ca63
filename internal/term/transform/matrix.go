// Package transform holds the linear maps that a term can be composed with.
//
// A shape is [n] for a vector, [h, w] for a grey image and [h, w, channels] for a colour one,
// stored row by row with a pixel's channels together. A map keeps scratch space, so one value
// must not be used by two goroutines at once.
package transform

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Matrix returns the map x ↦ Ax.
func Matrix(a matrix.Matrix) capability.Linear { return &stored{a: a, norm: math.NaN()} }

type stored struct {
	a      matrix.Matrix
	norm   float64
	scaled []float64
}

func (m *stored) Dims() (rows, cols int) { return m.a.Dims() }

func (m *stored) Apply(dst, x []float64) { matrix.MulVec(dst, m.a, x) }

func (m *stored) AddAdjoint(dst []float64, scale float64, y []float64) {
	m.scaled = m.scaled[:0]
	for _, v := range y {
		m.scaled = append(m.scaled, scale*v)
	}
	matrix.AddMulTrans(dst, m.a, m.scaled)
}

func (m *stored) Norm() float64 {
	if math.IsNaN(m.norm) {
		m.norm = matrix.Norm(m.a)
	}
	return m.norm
}

// Orthonormal is false even for a matrix that happens to be so: written digits are never exactly that.
func (*stored) Orthonormal() bool { return false }

// grid is a shape with the missing sides set to 1. A vector is one row.
type grid struct{ height, width, channels int }

func gridOf(shape []int) grid {
	switch len(shape) {
	case 1:
		return grid{1, shape[0], 1}
	case 2:
		return grid{shape[0], shape[1], 1}
	}
	return grid{shape[0], shape[1], shape[2]}
}

func (g grid) rowLength() int { return g.width * g.channels }

func (g grid) size() int { return g.height * g.rowLength() }
