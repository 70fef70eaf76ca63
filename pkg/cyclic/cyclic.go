// Package cyclic holds the splitting methods that step through a problem's components in turn.
//
// The penalty methods minimise Σfᵢ + Σhᵢ over the minimisers of g, against a [Ring]. The
// fixed-step methods iterate one forward-backward map, against a [Resolver]. A method only
// steps: the caller owns the [State] and decides when to stop.
//
// A method keeps scratch space, so it allocates in its first cycle only, and one value
// must not be used by two goroutines at once.
package cyclic

import (
	"context"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Method is one of this package's iterations.
type Method interface {
	// Cycle advances state by one cycle. After an error the state is undefined,
	// unless it is a [*RangeError], which leaves it as it was.
	Cycle(ctx context.Context, state *State) error
}

// State is all that a method remembers. A copy of it continues a run bit for bit,
// unless the ring holds duals.
type State struct {
	// X is the point after Cycles cycles.
	X      []float64
	Cycles int
	// Sum is Σ αₖxₖ and Weight is Σ αₖ, over the inputs of a penalty method's cycles.
	Sum    []float64
	Weight float64
	// Previous is the point before X, for the methods with inertia.
	Previous []float64
	// Momentum is FISTA's t, and Step the step that its backtracking tries next.
	Momentum, Step float64
}

// NewState returns the state before the first cycle. It copies start.
func NewState(start []float64) *State {
	return &State{X: slices.Clone(start)}
}

// Average writes Σ αₖxₖ / Σ αₖ over dst, which it grows if need be, and returns it.
// It returns nil unless a penalty method has made a cycle.
func (s *State) Average(dst []float64) []float64 {
	if s.Weight == 0 {
		return nil
	}
	dst = assign(dst, s.Sum)
	for j := range dst {
		dst[j] /= s.Weight
	}
	return dst
}

// weigh adds the cycle's input to the average.
func (s *State) weigh(step float64) {
	if len(s.Sum) == 0 {
		s.Sum = make([]float64, len(s.X))
	}
	simd.Axpy(s.Sum, step, s.X)
	s.Weight += step
}

// advance ends the cycle at next.
func (s *State) advance(next []float64) {
	copy(s.X, next)
	s.Cycles++
}

// extrapolate writes x + θ(x − x⁻) over dst and returns it. Before the first cycle, x⁻ is x.
func (s *State) extrapolate(dst []float64, theta float64) []float64 {
	dst = assign(dst, s.X)
	for j, previous := range s.Previous {
		dst[j] += theta * (s.X[j] - previous)
	}
	return dst
}

// shift ends the cycle at next, and keeps the point that it replaces.
func (s *State) shift(next []float64) {
	s.Previous = assign(s.Previous, s.X)
	s.advance(next)
}

// assign copies src over dst, which it grows if need be, and returns it.
func assign(dst, src []float64) []float64 { return append(dst[:0], src...) }
