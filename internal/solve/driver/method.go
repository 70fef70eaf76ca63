package driver

import (
	"context"
	"math"
)

// Method only steps: the driver owns stopping, status, progress and checkpoints.
// After an error a method is thrown away, and a new one restored from a saved [State].
type Method interface {
	// Next returns the point after 1, 2, … cycles. It may run a lap ahead to measure that point.
	// It keeps answering after convergence.
	Next(ctx context.Context) (Iterate, error)
	// Save returns a copy of all that a new method needs to go on from the last iterate:
	// bit for bit, unless the sites hold state. Nil means that it must begin again.
	Save() State
	// Restore is called on a new method, whose sites hold no state, before the first Next.
	Restore(state State) error
}

// State is a method's memory as named vectors. Checkpoints store it, so its keys are a file format.
type State map[string][]float64

// Iterate is a point and what is known of it, in the data's units. NaN stands for unknown.
// Its slices are valid until the next call of the method.
type Iterate struct {
	Cycle int
	X     []float64
	// Average is the penalty methods' weighted average, or nil.
	Average []float64
	// Objective is F(X) and ConstraintValue is g(X). Both are required if Stop.NeedsObjective.
	Objective, ConstraintValue float64
	// Residual and ConstraintResidual are set only if they were checked at X itself:
	// the driver calls the run solved on their word.
	Residual, ConstraintResidual float64
	// Violation is ‖∇g(X)‖/Lg where g has a gradient. No run settles while it is large.
	Violation float64
	// Unsettled reports that the method is about to change its own step, so no run may settle yet.
	Unsettled bool
	// Verdict, unless empty, ends the run: infeasible, unbounded, diverged, or limit for a
	// method that can get no further. Message has the cause and what to try.
	Verdict Status
	Message string
	// Final reports that no other method would get past this limit, or could tell that it had not.
	Final bool

	// step is the distance from the point before, which the driver measures.
	step float64
}

// copyFrom makes it a copy of other, in its own slices.
func (it *Iterate) copyFrom(other Iterate) {
	it.X = append(it.X[:0], other.X...)
	other.X = it.X
	if other.Average != nil {
		it.Average = append(it.Average[:0], other.Average...)
		other.Average = it.Average
	}
	*it = other
}

// NewIterate returns an iterate of which nothing is known yet.
func NewIterate(cycle int, x []float64) Iterate {
	unknown := math.NaN()
	return Iterate{
		Cycle: cycle, X: x, Objective: unknown, ConstraintValue: unknown,
		Residual: unknown, ConstraintResidual: unknown, Violation: unknown,
	}
}

// Explainer is a method with something to tell the user before it runs.
type Explainer interface {
	// Explain returns the choices that it made, such as schedules, and breaches of its conditions.
	Explain() (choices, warnings []string)
}

// Estimator is a method that ends with the Hessian at hand.
type Estimator interface {
	// InverseHessian is that of the objective at the last iterate. It is nil unless the problem is a plain likelihood.
	InverseHessian(ctx context.Context) (*InverseHessian, error)
}

// InverseHessian is a generalised inverse as a factor: the sum of ddᵀ over the axes d, along which the Hessian is the identity.
type InverseHessian struct {
	// Axes are in the data's variables. Their count is the rank.
	Axes [][]float64
	// Unidentified lists the variables that can change without changing the fit.
	Unidentified []int
	// Warnings name the collinear columns.
	Warnings []string
}

// Diagonal has NaN for a variable that is not identified.
func (h *InverseHessian) Diagonal(variables int) []float64 {
	diagonal := make([]float64, variables)
	for _, axis := range h.Axes {
		for j, entry := range axis {
			diagonal[j] += entry * entry
		}
	}
	for _, j := range h.Unidentified {
		diagonal[j] = math.NaN()
	}
	return diagonal
}
