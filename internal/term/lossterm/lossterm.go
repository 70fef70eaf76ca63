// Package lossterm makes a term of a loss on its data: it adds a prox, and sweeps through the rows.
package lossterm

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lossprox"
)

// Term is a loss on its data. It is smooth too, unless the loss has a kink. It is not for concurrent use.
type Term interface {
	Value(x []float64) float64
	Prox(x []float64, step float64)
	Size() int
	Fit() datafit.Fit
}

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
	rows datafit.Rows

	whole   *lossprox.Solver
	sweeper matrix.Sweeper
	batches batches
}

func (t *rowsTerm) Rows() datafit.Rows { return t.rows }

func (t *rowsTerm) Fit() datafit.Fit { return &t.rows }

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

func (t *smoothTerm) AddHessian(dst []float64, scale float64, x []float64) {
	addHessian(dst, scale, &t.rows, x)
}

func (t *smoothTerm) Lipschitz() float64 {
	if math.IsNaN(t.lipschitz) {
		t.lipschitz = t.rows.Lipschitz()
	}
	return t.lipschitz
}

func addHessian(dst []float64, scale float64, fit datafit.Fit, x []float64) {
	if scale == 1 {
		fit.Expand(x, datafit.Expansion{Hessian: dst})
		return
	}
	own := make([]float64, len(dst))
	fit.Expand(x, datafit.Expansion{Hessian: own})
	simd.Axpy(dst, scale, own)
}
