package objective

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// FreeCoordinates returns the function of n variables that is 0 everywhere, for parts to be fused into.
func FreeCoordinates(n int) []capability.Coordinate {
	return slices.Repeat([]capability.Coordinate{capability.Free()}, n)
}

// Fuse adds a separable part to coordinates, which has an entry for each variable. It reports false,
// and changes nothing, if the part is not separable or the sum would have two kinks or no domain.
func (p *Part) Fuse(coordinates []capability.Coordinate) bool {
	term := p.Form().Separable
	if term == nil || p.Transform != nil {
		return false
	}
	place := p.placement(len(coordinates))
	sum := func(k int) (capability.Coordinate, bool) {
		return coordinates[place.variable(k)].Add(term.Coordinate(k).Scaled(place.factor(k)))
	}
	for k := range place.width() {
		if _, ok := sum(k); !ok {
			return false
		}
	}
	for k := range place.width() {
		coordinates[place.variable(k)], _ = sum(k)
	}
	return true
}

func coordinateProx(coordinates []capability.Coordinate) func(x []float64, step float64) {
	return func(x []float64, step float64) {
		for j := range coordinates {
			x[j] = coordinates[j].Prox(x[j], step)
		}
	}
}
