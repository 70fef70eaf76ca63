package certificate

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

const (
	// emptyRadius is how many times the problem's own length the ball must be that a proof shows to hold no
	// feasible point. In floating point, no proof reaches to infinity.
	emptyRadius = 1e7
	// leastSeparation is the relative gap between sets below which they count as touching.
	leastSeparation = 1e-9
	// roundoff is the relative error of one addition.
	roundoff = 0x1p-53
)

// separates tests the sets' multipliers by Farkas's lemma. With e their sum and s that of the support
// functions, every feasible x has eᵀx ≤ s. So if s is negative and e nearly 0, no x but a vast one is feasible.
// The bounds on single variables take the multipliers that cancel most of e.
func (t *Tally) separates(coordinates []capability.Coordinate) bool {
	p := t.proposal
	sum, size, largest := t.head[support], t.head[supportSize], 0.0
	for j, normal := range t.sets.size {
		largest = max(largest, normal/p.unit(j))
	}
	if largest == 0 {
		// Only rows of zeros have multipliers.
		return sum < -leastSeparation*size
	}
	length := max(p.Length, size/largest)
	for j, e := range t.sets.sum {
		radius := emptyRadius * (math.Abs(p.X[j]) + length/p.unit(j))
		lower, upper := -radius, radius
		if coordinates != nil {
			c := coordinates[j]
			lower, upper = min(max(lower, c.Lower), c.Upper), max(min(upper, c.Upper), c.Lower)
		}
		rounding := roundoff * t.sets.size[j]
		least := min((e+rounding)*lower, (e-rounding)*upper)
		sum, size = sum-least, size+math.Abs(least)
	}
	return sum < -leastSeparation*size
}
