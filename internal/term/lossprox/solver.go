// Package lossprox finds the proximal point of a loss summed over a block of rows.
//
// Least squares takes one linear solve, other smooth losses Newton's method, and losses with a kink
// Newton's method inside the method of multipliers. Nothing is warm-started: factors are kept between
// calls, but only those that would be computed again to the same bits.
package lossprox

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Solver holds the workspace for one block of rows at a time. The zero value is ready for Load.
type Solver struct {
	// rows have a Weight of 1: theirs is in weight.
	rows   datafit.Rows
	weight float64
	shape  datafit.Shape
	system system
	// step is the prox's step times the term's weight.
	step float64

	point, gradient, direction []float64 // one entry for each variable
	margin, change, trial      []float64 // one for each row: A·point, A·direction, a mix of the two
	slope, curve               []float64
	multiplier, normSquared    []float64 // for a loss with a kink
	penalty                    float64
	transTarget                []float64 // Aᵀb for tall least squares; empty until needed
}

// Prepared returns rows in the form that Load works on, so that slices of them load without a copy.
func Prepared(rows datafit.Rows) datafit.Rows {
	if rows.Loss.Traits().Shape == datafit.Quadratic {
		return rows.Whitened()
	}
	return rows
}

// Load makes rows the block that Prox works on. It allocates only to grow the workspace.
func (s *Solver) Load(rows datafit.Rows) {
	rows = Prepared(rows)
	s.rows, s.weight, s.shape = rows, rows.Weight, rows.Loss.Traits().Shape
	s.rows.Weight = 1
	s.system.load(rows.Matrix)
	m, n := rows.Matrix.Dims()
	resize(n, &s.point, &s.gradient, &s.direction)
	resize(m, &s.margin, &s.change, &s.trial, &s.slope, &s.curve)
	if s.shape == datafit.PiecewiseLinear {
		resize(m, &s.multiplier, &s.normSquared)
		for i := range m {
			s.normSquared[i] = rows.Matrix.RowNormSquared(i)
		}
	}
	s.transTarget = s.transTarget[:0]
}

// Prox replaces x by the y that minimises step·rows(y) + ½‖y − x‖².
func (s *Solver) Prox(x []float64, step float64) {
	s.step = step * s.weight
	if s.step == 0 || len(s.margin) == 0 {
		return
	}
	copy(s.point, x)
	switch s.shape {
	case datafit.Quadratic:
		s.leastSquares(x)
	case datafit.PiecewiseLinear:
		s.multipliers(x)
	default:
		s.smooth(x)
	}
	copy(x, s.point)
}

func resize(n int, vectors ...*[]float64) {
	for _, v := range vectors {
		*v = slices.Grow((*v)[:0], n)[:n]
	}
}

func norm(x []float64) float64 { return math.Sqrt(simd.Dot(x, x)) }
