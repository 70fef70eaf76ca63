package component

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lossterm"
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
type rowLoss struct{ datafit.RowLoss }

func (l rowLoss) slope(z, b float64) float64 { return l.Slope(z, b) }

func checkedLoss(loss datafit.RowLoss, err error) (RowLoss, error) {
	if err != nil {
		return nil, err
	}
	return rowLoss{loss}, nil
}

// LeastSquares returns the loss ½(z − b)².
func LeastSquares() RowLoss { return rowLoss{datafit.LeastSquares{}} }

// Logistic returns the loss log(1 + eᶻ) − bz, for targets of 0 or 1.
func Logistic() RowLoss { return rowLoss{datafit.Logistic{}} }

// Poisson returns the loss eᶻ − bz, for targets that are not negative.
// Past z = 300 the exponential follows its tangent, which keeps the loss convex and finite.
func Poisson() RowLoss { return rowLoss{datafit.Poisson{}} }

// Huber returns the loss ½r² where |r| ≤ delta and delta·(|r| − delta/2) elsewhere, with r = b − z.
func Huber(delta float64) (RowLoss, error) { return checkedLoss(datafit.Huber(delta)) }

// Absolute returns the loss |b − z|.
func Absolute() RowLoss { return rowLoss{datafit.Absolute()} }

// Quantile returns the loss max(tau·r, (tau − 1)·r) with r = b − z, for tau between 0 and 1.
func Quantile(tau float64) (RowLoss, error) { return checkedLoss(datafit.Quantile(tau)) }

// Hinge returns the loss max(0, 1 − (2b − 1)z), for targets of 0 or 1.
func Hinge() RowLoss { return rowLoss{datafit.Hinge()} }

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
	return lossterm.New(each.RowLoss, datafit.Data{Matrix: matrix.From(a), Target: target, Weight: weight})
}
