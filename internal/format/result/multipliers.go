package result

import (
	"cmp"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// Multipliers are the shadow prices of one public set's rows: the rate at which the least objective
// changes as the bound that a row rests on is raised. A row that rests on none has 0.
type Multipliers struct {
	// Constraint describes the set, and Line is where the problem file has it.
	Constraint string `json:"constraint"`
	Line       int    `json:"line,omitempty"`
	Values     Vector `json:"values"`
}

// MultipliersOf returns prices as a result lists them.
func MultipliersOf(prices []driver.Prices) []Multipliers {
	var all []Multipliers
	for _, p := range prices {
		all = append(all, Multipliers{cmp.Or(p.Part.Label, p.Part.Kind), p.Part.Origin.Line, p.Values})
	}
	return all
}
