package lossprox

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/krylov"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// maxFactored is the largest side that is factored. Past it, conjugate gradients take over.
const maxFactored = 2048

// cgReduction is half the digits. Callers get the others by solving again for what is left.
const cgReduction = 1e-8

// cgSteps allows for rounding, without which conjugate gradients would end within the system's side.
func cgSteps(side int) int { return 10*side + 100 }

// form says how a system is solved. It depends on the matrix's size alone.
type form int

const (
	byColumns form = iota // factor I + AᵀDA
	byRows                // factor I + D^½AAᵀD^½
	iterative
)

// system solves equations in I + AᵀDA, with D = scale·diag(weights).
type system struct {
	a       matrix.Matrix
	form    form
	side    int
	scale   float64
	weights []float64

	hasGram, hasFactor bool
	gram, factor       []float64 // gram is Aᵀdiag(weights)A by columns, AAᵀ by rows
	condition          float64
	root               []float64 // D^½
	perRow, perColumn  []float64
	diagonal           []float64 // the preconditioner of conjugate gradients
	cg                 krylov.CG
}

func (s *system) load(a matrix.Matrix) {
	m, n := a.Dims()
	s.a, s.side, s.hasGram, s.hasFactor = a, min(m, n), false, false
	switch {
	// A factor much larger than a sparse matrix costs more than passes over the matrix do.
	case s.side > maxFactored || s.side*s.side > max(1<<18, 16*a.Stored()):
		s.form = iterative
	case m >= n:
		s.form = byColumns
	default:
		s.form = byRows
	}
	if s.form != iterative {
		resize(s.side*s.side, &s.gram, &s.factor)
	}
	resize(m, &s.weights, &s.root, &s.perRow)
	resize(n, &s.perColumn)
	for i := range s.weights {
		s.weights[i] = 1
	}
}

// set makes D equal scale·diag(weights), redoing only what that changes. Nil keeps the weights.
func (s *system) set(scale float64, weights []float64) {
	if weights != nil && !slices.Equal(weights, s.weights) {
		copy(s.weights, weights)
		s.hasFactor = false
		s.hasGram = s.hasGram && s.form == byRows
	}
	if s.hasFactor && scale == s.scale {
		return
	}
	s.scale, s.hasFactor = scale, true
	switch s.form {
	case byColumns:
		s.factorByColumns()
	case byRows:
		s.factorByRows()
	case iterative:
		s.findDiagonal()
	}
}

func (s *system) findDiagonal() {
	m, n := s.a.Dims()
	resize(n, &s.diagonal)
	clear(s.diagonal)
	// A wide system has the eigenvalue 1 many times over, which scaling would scatter.
	if m >= n {
		matrix.AddColumnSquares(s.diagonal, s.a, s.weights)
		floats.Scale(s.scale, s.diagonal)
	}
	floats.AddConst(1, s.diagonal)
}

func (s *system) factorByColumns() {
	if !s.hasGram {
		clear(s.gram)
		matrix.AddGram(s.gram, s.a, s.weights, nil)
		s.hasGram = true
	}
	floats.ScaleTo(s.factor, s.scale, s.gram)
	s.shiftAndFactor()
}

func (s *system) factorByRows() {
	if !s.hasGram {
		matrix.RowGram(s.gram, s.a, s.perColumn)
		s.hasGram = true
	}
	for i, weight := range s.weights {
		s.root[i] = math.Sqrt(s.scale * weight)
	}
	m := s.side
	for i := range m {
		for j := i; j < m; j++ {
			s.factor[i*m+j] = s.root[i] * s.gram[i*m+j] * s.root[j]
		}
	}
	s.shiftAndFactor()
}

func (s *system) shiftAndFactor() {
	for i := range s.side {
		s.factor[i*s.side+i]++
	}
	s.condition = simd.Cholesky(s.factor, s.side)
}

// solve replaces v by (I + AᵀDA)⁻¹v.
func (s *system) solve(v []float64) {
	switch s.form {
	case byColumns:
		simd.CholeskySolve(v, s.factor)
	case byRows: // Woodbury's identity
		matrix.MulVec(s.perRow, s.a, v)
		floats.Mul(s.perRow, s.root)
		simd.CholeskySolve(s.perRow, s.factor)
		floats.Mul(s.perRow, s.root)
		floats.Scale(-1, s.perRow)
		matrix.AddMulTrans(v, s.a, s.perRow)
	case iterative:
		s.cg.Solve(v, v, krylov.System{
			Multiply: s.multiply, Precondition: func(dst, r []float64) { floats.DivTo(dst, r, s.diagonal) },
			Reduction: cgReduction, MaxSteps: cgSteps(s.side),
		})
	}
}

// multiply sets dst to (I + AᵀDA)v.
func (s *system) multiply(dst, v []float64) {
	matrix.MulVec(s.perRow, s.a, v)
	for i, weight := range s.weights {
		s.perRow[i] *= s.scale * weight
	}
	copy(dst, v)
	matrix.AddMulTrans(dst, s.a, s.perRow)
}
