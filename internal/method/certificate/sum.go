package certificate

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// AddSum adds parts of which only the sum has a known subgradient at X, as the prox of a sum gives it.
// size is that of its parts. Whether X is in their sets is for the caller to tell.
func (t *Tally) AddSum(parts []objective.Part, subgradient, size []float64) {
	floats.Add(t.functions.sum, subgradient)
	floats.Add(t.functions.size, size)
	t.addSlopeSizes(t.variables(), size)
	// No subgradient is steeper than the function ends up. One that is has been made of rounding.
	if simd.Dot(subgradient, subgradient) > FinalSlope(parts, subgradient)+clearRate*simd.Dot(size, magnitudes(subgradient)) {
		t.raise(worstGap, 1)
	}
	for k, direction := range t.variables().rates {
		for i := range parts {
			ray(t.along[k]).addTerm(parts[i].Term, MapOf(&parts[i], len(size)).apply(direction))
		}
	}
}
