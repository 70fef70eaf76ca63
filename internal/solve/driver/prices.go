package driver

import "github.com/ringsolve/ringsolve/internal/term/objective"

// Lowering counts terms by what becomes of them when sets and kinks are written as linear rows.
type Lowering struct {
	// Unfit terms are neither made of linear pieces nor smooth with a Hessian.
	Unfit float64
	// Coupled terms add to Newton's matrix off its diagonal, and Curved ones are smooth but not quadratic.
	Coupled, Curved float64
	// Equations counts rows, and Inequalities the terms that have one in several variables.
	Equations, Inequalities float64
}

// Prices are the shadow prices of one set's rows: the rate at which the least objective changes as the
// bound that a row rests on is raised. A row that rests on none has 0.
type Prices struct {
	Part   *objective.Part
	Values []float64
}
