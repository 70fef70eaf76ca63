package lossterm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// squaresTerm is a least-squares term. A tall one works from AᵀA in place of its rows. Its shape
// alone decides that, never the calls so far, so that a restarted run repeats bit for bit.
type squaresTerm struct {
	smoothTerm
	normal *normalEquations
}

// normalEquations hold ½‖Ax − b‖² expanded about an anchor near its minimum. About 0, the
// expansion would cancel to nothing just where a constraint's value matters.
type normalEquations struct {
	gram        matrix.Dense
	transTarget []float64 // Aᵀb, the negative of the gradient at 0

	anchor, anchorGradient []float64
	anchorValue            float64

	offset, product []float64
}

// equations returns nil unless AᵀA is much smaller than A and cheap to form.
func (t *squaresTerm) equations() *normalEquations {
	const maxColumns = 1024
	n, unscaled := t.Size(), t.rows
	if t.normal != nil || n > maxColumns || t.rows.Matrix.Stored() < 2*n*n {
		return t.normal
	}
	e := &normalEquations{
		gram:        matrix.Dense{Rows: n, Cols: n, Data: matrix.Gram(t.rows.Matrix, t.rows.Weights, nil)},
		transTarget: make([]float64, n), anchorGradient: make([]float64, n),
		offset: make([]float64, n), product: make([]float64, n),
	}
	unscaled.Weight = 1
	unscaled.Expand(e.offset, datafit.Expansion{Gradient: e.transTarget})
	floats.Scale(-1, e.transTarget)
	e.anchor = e.roughMinimiser()
	e.anchorValue = unscaled.Expand(e.anchor, datafit.Expansion{Gradient: e.anchorGradient})
	t.normal = e
	return e
}

// roughMinimiser solves the equations with a small ridge, which keeps the answer bounded at any rank.
func (e *normalEquations) roughMinimiser() []float64 {
	const ridge = 1e-10
	n := e.gram.Cols
	factor := slices.Clone(e.gram.Data)
	for j := range n {
		factor[j*n+j] *= 1 + ridge
		if factor[j*n+j] == 0 {
			factor[j*n+j] = 1
		}
	}
	simd.Cholesky(factor, n)
	x := slices.Clone(e.transTarget)
	simd.CholeskySolve(x, factor)
	return x
}

// value reports false where cancellation has cost more than three digits.
func (e *normalEquations) value(x []float64) (value float64, accurate bool) {
	floats.SubTo(e.offset, x, e.anchor)
	matrix.MulVec(e.product, &e.gram, e.offset)
	value = e.anchorValue + simd.Dot(e.anchorGradient, e.offset) + simd.Dot(e.offset, e.product)/2
	magnitude := 0.0
	for j, d := range e.offset {
		magnitude += e.gram.Data[j*len(x)+j] * d * d
	}
	return value, value > 1e-3*magnitude
}

func (t *squaresTerm) Value(x []float64) float64 {
	if e := t.equations(); e != nil {
		value, accurate := e.value(x)
		if accurate {
			return t.rows.Weight * value
		}
	}
	return t.rowsTerm.Value(x)
}

func (t *squaresTerm) AddGradient(dst []float64, scale float64, x []float64) {
	e := t.equations()
	if e == nil {
		t.smoothTerm.AddGradient(dst, scale, x)
		return
	}
	matrix.MulVec(e.product, &e.gram, x)
	floats.Sub(e.product, e.transTarget)
	simd.Axpy(dst, scale*t.rows.Weight, e.product)
}

func (t *squaresTerm) Hessian() capability.Hessian { return t.addHessian }

func (t *squaresTerm) addHessian(dst []float64, scale float64, x []float64) {
	e := t.equations()
	if e == nil {
		t.smoothTerm.Hessian()(dst, scale, x)
		return
	}
	n := len(x)
	for j := range n {
		simd.Axpy(dst[j*n+j:(j+1)*n], scale*t.rows.Weight, e.gram.Row(j)[j:])
	}
}

func (t *squaresTerm) Lipschitz() float64 {
	if e := t.equations(); e != nil && math.IsNaN(t.lipschitz) {
		t.lipschitz = t.rows.Weight * matrix.Norm(&e.gram)
	}
	return t.smoothTerm.Lipschitz()
}
