package capability

import "github.com/ringsolve/ringsolve/internal/numeric/matrix"

// RowLoss is the loss of one row as a function of its margin z = aᵀx and its target b.
// It is safe for concurrent use.
type RowLoss interface {
	// Name is the loss's name in problem files.
	Name() string
	// Evaluate returns Σ loss(z[i], b[i]), and fills slope and curve, unless nil,
	// with the first and second derivatives in z. At a kink the slope is a subgradient.
	Evaluate(slope, curve, z, b []float64) float64
	// Curvature bounds the second derivative: +Inf for Poisson and for losses with a kink.
	Curvature() float64
	// Prox returns the t that minimises step·loss(t, b) + ½(t − z)².
	Prox(z, b, step float64) float64
}

// Kinked is a [RowLoss] made of two lines that meet, at height 0, in a kink.
type Kinked interface {
	// Kink returns the margin at the kink and the slopes on either side.
	Kink(b float64) (at, left, right float64)
}

// Rows is the data of the term Weight·Σᵢ Loss(aᵢᵀx, Target[i]).
type Rows struct {
	Loss   RowLoss
	Matrix matrix.Matrix
	Target []float64
	Weight float64
}

// Loss is a term that sums a loss over rows.
type Loss interface {
	Rows() Rows
}

// Batched is a loss that steps through its rows, batch rows to a component, in order.
type Batched interface {
	// SweepProx passes x through the prox of step times each component.
	SweepProx(x []float64, step float64, batch int)
	// SweepGradient takes a gradient step on each component in turn.
	SweepGradient(x []float64, step float64, batch int)
}
