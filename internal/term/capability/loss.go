package capability

import "github.com/ringsolve/ringsolve/internal/term/datafit"

// RowLoss is [datafit.RowLoss].
type RowLoss = datafit.RowLoss

// Rows is [datafit.Rows].
type Rows = datafit.Rows

// Fitted is a term that is a loss on data.
type Fitted interface {
	Fit() datafit.Fit
}

// Loss is a [Fitted] term with one margin a row. It can step through its rows in order, batch rows to a component.
type Loss interface {
	Fitted
	Rows() datafit.Rows
	// SweepProx passes x through the prox of step times each component.
	SweepProx(x []float64, step float64, batch int)
	// SweepGradient takes a gradient step on each component in turn.
	SweepGradient(x []float64, step float64, batch int)
}
