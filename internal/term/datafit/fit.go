package datafit

import (
	"errors"
	"fmt"
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Fit is a loss summed over a site's rows, as a function of the variables. Vectors of the variables have
// a block for each margin of a row. Matrices are row-major squares, of which only the upper triangle is written.
// A Fit is safe for concurrent use, and its results do not depend on the number of cores.
type Fit interface {
	// Size is the number of variables.
	Size() int
	// Expand returns the value at x, and adds the derivatives that e has room for.
	Expand(x []float64, e Expansion) float64
	// AtProducts returns the value where the rows' products aᵢᵀx are given, and fills slope, unless nil, with the
	// derivatives in them. Both have a block for each margin, with an entry for each row in the data's order.
	AtProducts(slope, products []float64) float64
	// AddHessianProduct adds ∇²f(x)·v to dst.
	AddHessianProduct(dst, x, v []float64)
	// AddGramProduct adds AᵀWA·v to dst, block by block. That matrix times [Traits.Curvature] bounds the Hessian.
	AddGramProduct(dst, v []float64)
	// Lipschitz returns a Lipschitz constant of the gradient, or +Inf.
	Lipschitz() float64
	// Recede tells what the fit does far along a direction. A row's rate counts as 0 if it is within
	// tolerance times the size of its parts, Σⱼ |aᵢⱼdⱼ|.
	Recede(direction []float64, tolerance float64) Recession
	// Moved counts the rows with a margin z at x that step changes by more than tolerance·(1 + |z|).
	Moved(x, step []float64, tolerance float64) float64
	// Reweighted returns the fit with other values of [Data.Weights] and [Data.Weight]. It shares the rows.
	Reweighted(weights []float64, weight float64) Fit
	// Mapped returns the fit with other columns: those that columns makes of a matrix of its rows. That matrix may be
	// in another order than the data, and less a constant row if the loss is [Traits.ShiftInvariant].
	Mapped(columns func(matrix.Matrix) matrix.Matrix) Fit

	// The rest serve inference, for a loss that is a likelihood. They leave [Data.Weight] out.

	// Totals returns the sums that describe the fit at x.
	Totals(x []float64) Totals
	// AddInformation adds the expected information at x, for a dispersion of 1, to dst.
	AddInformation(dst, x []float64)
	// Scores calls visit, on one goroutine and in any order, with each row's weighted contribution to the
	// gradient of the log-likelihood. Rows of weight 0 are left out. score lasts as long as the call.
	Scores(x []float64, visit func(row int, score []float64))
}

// Expansion has room for the derivatives that are wanted. The others are nil.
type Expansion struct {
	Gradient []float64
	// Size is that of the parts that each entry of the gradient is summed from: Σᵢ |aᵢⱼ·slopeᵢ|.
	Size []float64
	// Diagonal is the Hessian's, or an upper bound on it for Cox's loss on compressed rows.
	Diagonal []float64
	Hessian  []float64
}

// Recession is what a fit does far along a direction. Those of several sites add up.
type Recession struct {
	// Slope is the recession function, the limit of the slope. It is never negative, and may be +Inf.
	Slope float64
	// Rising counts the rows whose loss grows without end, and Fading those whose loss falls for ever.
	Rising, Fading float64
}

// Data are the rows of the function Weight·Σᵢ Weights[i]·loss(aᵢᵀx + Offset[i], Target[i]).
// A fit keeps them without copying them where it can, so they must not change.
type Data struct {
	Matrix matrix.Matrix
	Target []float64
	Weight float64
	// The rest have an entry for each row, or are nil. Trials makes a binary target a share of that many.
	Weights, Offset, Trials []float64
	// Time is the follow-up that ends in an [Event], and Strata number the groups within which rows are compared.
	Time   []float64
	Strata []int32
	// Margins is the number of levels of a [Level] target, less one.
	Margins int
}

// New returns the loss on the data. Its errors name a bad row but not its values, which may be private.
func New(loss Loss, d Data) (Fit, error) {
	if err := d.check(loss); err != nil {
		return nil, err
	}
	if joint, ok := loss.(JointLoss); ok {
		return joint.Fit(d)
	}
	return &Rows{
		Loss: loss.(RowLoss), Matrix: d.Matrix, Target: d.Target, Weight: d.Weight,
		Weights: d.Weights, Offset: d.Offset, Trials: d.Trials,
	}, nil
}

func (d *Data) check(loss Loss) error {
	rows, _ := d.Matrix.Dims()
	if len(d.Target) != rows {
		return fmt.Errorf("the target has %d entries, but the matrix has %d rows", len(d.Target), rows)
	}
	for _, length := range []int{len(d.Weights), len(d.Offset), len(d.Trials), len(d.Time), len(d.Strata)} {
		if length != 0 && length != rows {
			return errors.New("the weights, offsets, trials, times and strata need an entry for each row")
		}
	}
	traits := loss.Traits()
	if d.Trials != nil && (traits.Target != Binary || traits.Dispersion == NoLikelihood) {
		return fmt.Errorf("the %s loss takes no grouped trials", loss.Name())
	}
	for i, b := range d.Target {
		if !finite(b) {
			return fmt.Errorf("the target of row %d is not a finite number", i+1)
		}
		isShare := d.Trials != nil && b >= 0 && b <= 1
		if err := traits.Target.Check(b); err != nil && !isShare {
			return fmt.Errorf("the target of row %d does not suit the %s loss: %w", i+1, loss.Name(), err)
		}
		if weight := entry(d.Weights, i, 1); !finite(weight) || weight < 0 {
			return fmt.Errorf("the weight of row %d must be finite and not negative", i+1)
		}
		if !finite(entry(d.Offset, i, 0)) || !finite(entry(d.Time, i, 0)) {
			return fmt.Errorf("the offset or the time of row %d is not a finite number", i+1)
		}
	}
	return nil
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// entry returns values[i], or absent if there are no values.
func entry(values []float64, i int, absent float64) float64 {
	if values == nil {
		return absent
	}
	return values[i]
}

// section returns values[from:to], or nil if there are no values.
func section(values []float64, from, to int) []float64 {
	if values == nil {
		return nil
	}
	return values[from:to]
}
