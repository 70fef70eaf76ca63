// Package lossterm makes a term of a loss on its data: it adds a prox, and sweeps through the rows.
package lossterm

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lossprox"
)

// Term is a loss on its data. It is smooth too, unless the loss has a kink. It is not for concurrent use.
type Term interface {
	capability.Term
	Prox(x []float64, step float64)
}

// iterated completes a loss: its prox takes an inner solve, and its recession function is its fit's.
type iterated struct{}

func (iterated) Jacobian() capability.Jacobian   { return nil }
func (iterated) InMetric() capability.MetricProx { return nil }
func (iterated) Recession() capability.Recession { return nil }

// New checks the data, in which a nil target is all zeros, and returns the term.
func New(loss datafit.Loss, data datafit.Data) (Term, error) {
	if data.Target == nil {
		rows, _ := data.Matrix.Dims()
		data.Target = make([]float64, rows)
	}
	fit, err := datafit.New(loss, data)
	if err != nil {
		return nil, err
	}
	return Of(fit), nil
}

// Of returns the term of a fit.
func Of(fit datafit.Fit) Term {
	rows, ok := fit.(*datafit.Rows)
	if !ok {
		return &jointTerm{fit: fit, lipschitz: math.NaN()}
	}
	term := &rowsTerm{rows: *rows}
	smooth := smoothTerm{rowsTerm: term, lipschitz: math.NaN()}
	switch rows.Loss.Traits().Shape {
	case datafit.PiecewiseLinear:
		return term
	case datafit.Quadratic:
		return &squaresTerm{smoothTerm: smooth}
	default:
		return &smooth
	}
}

// rowsTerm is a loss of one margin a row. What it derives from the rows, it derives on first use.
type rowsTerm struct {
	iterated
	rows datafit.Rows

	whole   *lossprox.Solver
	sweeper matrix.Sweeper
	batches batches
}

func (t *rowsTerm) Rows() datafit.Rows { return t.rows }

func (t *rowsTerm) Form() capability.Form { return capability.Form{Fit: &t.rows, Loss: t} }

func (*rowsTerm) Hessian() capability.Hessian { return nil }

func (t *rowsTerm) Minimisers() (capability.Set, error) {
	switch {
	case t.rows.Weight == 0:
		return new(affine.Set), nil
	case t.rows.Loss.Traits().Shape == datafit.Quadratic && affine.Affordable(t.rows.Matrix.Dims()):
		plain := t.rows.Whitened()
		return affine.LeastSquares(plain.Matrix, plain.Target), nil
	}
	return nil, capability.ErrUnknownMinimisers
}

func (t *rowsTerm) Size() int { return t.rows.Size() }

func (t *rowsTerm) Value(x []float64) float64 { return t.rows.Expand(x, datafit.Expansion{}) }

func (t *rowsTerm) Prox(x []float64, step float64) {
	if len(t.rows.Target) <= 1 {
		t.SweepProx(x, step, 1)
		return
	}
	if t.whole == nil {
		t.whole = new(lossprox.Solver)
		t.whole.Load(t.rows)
	}
	t.whole.Prox(x, step)
}

// smoothTerm is a rowsTerm whose loss is differentiable.
type smoothTerm struct {
	*rowsTerm
	// lipschitz is NaN until it is needed.
	lipschitz float64
}

func (t *smoothTerm) AddGradient(dst []float64, scale float64, x []float64) {
	scaled := t.rows
	scaled.Weight *= scale
	scaled.Expand(x, datafit.Expansion{Gradient: dst})
}

func (t *smoothTerm) Hessian() capability.Hessian { return hessianOf(&t.rows) }

func (t *smoothTerm) Lipschitz() float64 {
	if math.IsNaN(t.lipschitz) {
		t.lipschitz = t.rows.Lipschitz()
	}
	return t.lipschitz
}

func hessianOf(fit datafit.Fit) capability.Hessian {
	return func(dst []float64, scale float64, x []float64) {
		if scale == 1 {
			fit.Expand(x, datafit.Expansion{Hessian: dst})
			return
		}
		own := make([]float64, len(dst))
		fit.Expand(x, datafit.Expansion{Hessian: own})
		simd.Axpy(dst, scale, own)
	}
}
