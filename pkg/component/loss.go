package component

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/lossprox"
)

// RowLoss is the loss of one row, a function of its margin z = aᵀx and its target b.
// Only this package's constructors make one. [Loss] turns it into a term.
type RowLoss interface {
	// Name is the loss's name in problem files.
	Name() string
	// slope is the derivative in z, or a subgradient.
	slope(z, b float64) float64
}

// rowLoss is what every RowLoss really is.
type rowLoss interface {
	RowLoss
	capability.RowLoss
}

// restrictedLoss is a loss that does not take every finite target.
type restrictedLoss interface {
	checkTarget(b float64) error
}

// Loss returns the term weight·Σᵢ loss(aᵢᵀx, target[i]) over the rows of a. A nil target is all zeros.
//
// The term is [Proximable], and also [Smooth] unless the loss has a kink. It keeps a and target
// without copying them where it can, so they must not change afterwards.
func Loss(weight float64, loss RowLoss, a mat.Matrix, target []float64) (Term, error) {
	each, ok := loss.(rowLoss)
	if !ok || a == nil {
		return nil, errors.New("a loss term needs a matrix and one of this package's row losses")
	}
	if err := checkNonNegative("weight", weight); err != nil {
		return nil, err
	}
	rows, _ := a.Dims()
	if target == nil {
		target = make([]float64, rows)
	}
	if len(target) != rows {
		return nil, fmt.Errorf("the target has %d entries, but the matrix has %d rows", len(target), rows)
	}
	if err := checkTargets(each, target); err != nil {
		return nil, err
	}
	return newLoss(weight, each, matrix.From(a), target), nil
}

// checkTargets names a bad target's row but not its value, which may be private.
func checkTargets(loss rowLoss, target []float64) error {
	restricted, _ := loss.(restrictedLoss)
	for i, b := range target {
		if math.IsNaN(b) || math.IsInf(b, 0) {
			return fmt.Errorf("the target of row %d is not a finite number", i+1)
		}
		if restricted == nil {
			continue
		}
		if err := restricted.checkTarget(b); err != nil {
			return fmt.Errorf("the target of row %d does not suit the %s loss: %w", i+1, loss.Name(), err)
		}
	}
	return nil
}

func newLoss(weight float64, loss rowLoss, a matrix.Matrix, target []float64) Term {
	term := &lossTerm{weight: weight, loss: loss, a: a, target: target}
	term.pass.bind(term)
	switch loss.(type) {
	case capability.Kinked:
		return term
	case leastSquares:
		return &squaresTerm{smoothLossTerm: smoothLossTerm{lossTerm: term}}
	default:
		return &smoothLossTerm{lossTerm: term}
	}
}

// lossTerm is weight·Σᵢ loss(aᵢᵀx, target[i]). What it derives from the rows, it derives on first use.
type lossTerm struct {
	weight float64
	loss   rowLoss
	a      matrix.Matrix
	target []float64

	pass    lossPass
	whole   *lossprox.Solver
	sweeper matrix.Sweeper
	batches lossBatches
}

func (t *lossTerm) Rows() capability.Rows {
	return capability.Rows{Loss: t.loss, Matrix: t.a, Target: t.target, Weight: t.weight}
}

func (t *lossTerm) Size() int {
	_, n := t.a.Dims()
	return n
}

func (t *lossTerm) Value(x []float64) float64 { return t.weight * t.pass.value(x) }

func (t *lossTerm) Prox(x []float64, step float64) {
	if len(t.target) <= 1 {
		t.SweepProx(x, step, 1)
		return
	}
	if t.whole == nil {
		t.whole = new(lossprox.Solver)
		t.whole.Load(t.Rows())
	}
	t.whole.Prox(x, step)
}

// smoothLossTerm is a lossTerm whose loss is differentiable.
type smoothLossTerm struct {
	*lossTerm
	norm    float64
	hasNorm bool
}

func (t *smoothLossTerm) AddGradient(dst []float64, scale float64, x []float64) {
	t.pass.addGradient(dst, scale*t.weight, x)
}

func (t *smoothLossTerm) AddHessian(dst []float64, scale float64, x []float64) {
	t.pass.addHessian(dst, scale*t.weight, x)
}

func (t *smoothLossTerm) Lipschitz() float64 {
	if t.weight == 0 {
		return 0
	}
	if math.IsInf(t.loss.Curvature(), 1) {
		return math.Inf(1)
	}
	if !t.hasNorm {
		t.norm, t.hasNorm = matrix.Norm(t.a), true
	}
	return t.weight * t.loss.Curvature() * t.norm * t.norm
}
