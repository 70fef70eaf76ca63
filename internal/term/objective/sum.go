package objective

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Sum is a sum of parts with a prox in a diagonal metric. It is not for concurrent use.
//
// Separable parts fuse into one closed form, as does any part that shares its variables only with
// linear and evenly weighted squared terms. The rest take an inner solve.
type Sum struct {
	// units are the factors in x = units ∘ u that make the metric Euclidean, or nil.
	units       []float64
	coordinates []capability.Coordinate
	// fused are the other parts of the closed form. No two share a variable.
	fused []fusedPart
	inner *dualSolver
}

// fusedPart is a part whose variables' coordinates are ½square·t² plus linear terms.
type fusedPart struct {
	*Part
	square float64
}

// NewSum returns the sum of parts over n variables, in the metric with that positive diagonal,
// or the Euclidean one if it is nil. It refuses a part that has no prox.
func NewSum(parts []Part, n int, metric []float64) (*Sum, error) {
	s := &Sum{coordinates: FreeCoordinates(n)}
	for _, m := range metric {
		s.units = append(s.units, 1/math.Sqrt(m))
	}
	var others []*Part
	for i := range parts {
		if !parts[i].HasProx() {
			return nil, usererr.At(parts[i].Origin, "the %s term has no prox", parts[i].Kind).
				WithFix("give it `use: gradient`, or leave the method to auto")
		}
		part := parts[i].Rescaled(s.units)
		if !part.Fuse(s.coordinates) {
			others = append(others, &part)
		}
	}
	// Sets fuse first, since the answer lies exactly in the domain of what is fused.
	slices.SortStableFunc(others, func(a, b *Part) int { return rank(a) - rank(b) })
	taken := make([]bool, n)
	for _, part := range others {
		if !s.fuse(part, taken) {
			s.leaveToInnerSolve(part)
		}
	}
	return s, nil
}

func rank(p *Part) int {
	if p.IsIndicator() {
		return 0
	}
	return 1
}

func (s *Sum) fuse(part *Part, taken []bool) bool {
	place := part.placement(len(taken))
	if place.width() == 0 || !part.ProxIsExact() {
		return false
	}
	square := s.coordinates[place.variable(0)].Square
	for k := range place.width() {
		j := place.variable(k)
		c := s.coordinates[j]
		if part.Form().Groups != nil && part.Transform == nil && c.Kink == 0 {
			c.Abs = 0 // shrinking a group keeps its signs, and so the subgradient of an l1 term
		}
		if taken[j] || !c.IsQuadratic() || c.Square != square {
			return false
		}
	}
	for k := range place.width() {
		taken[place.variable(k)] = true
	}
	s.fused = append(s.fused, fusedPart{part, square})
	return true
}

func (s *Sum) leaveToInnerSolve(part *Part) {
	n := len(s.coordinates)
	if s.inner == nil {
		s.inner = newDualSolver(n, s.closedForm)
	}
	if part.ProxIsExact() {
		// The part's own prox deals with its scale, which would slow the dual problem down.
		s.inner.add(part.local(), &placement{n: n, over: part.Over, norm: 1}, part.IsOperator())
	} else {
		s.inner.add(part.Term.(component.Proximable), part.Map(n), part.IsOperator())
	}
}

func (s *Sum) closedForm(x []float64, step float64) {
	for j := range s.coordinates {
		x[j] = s.coordinates[j].Prox(x[j], step)
	}
	for _, part := range s.fused {
		part.Prox(x, step/(1+step*part.square))
	}
}

// WarmStart makes each inner solve begin where the last one ended. That is much faster along
// converging iterates, but an answer's last digits then depend on the calls before it.
func (s *Sum) WarmStart() {
	if s.inner != nil {
		s.inner.warm = true
	}
}

// IsExact reports whether the prox has a closed form.
func (s *Sum) IsExact() bool { return s.inner == nil }

// Prox replaces x by the y that minimises step·Σ parts(y) + ½(y − x)ᵀM(y − x).
func (s *Sum) Prox(x []float64, step float64) { s.Approach(x, step, 0) }

// Approach is Prox, but lets an inner solve stop once the parts' own points are within enough of y, in
// the metric. It returns how far they are, relative to the lengths of x and y: 0 for a closed form.
func (s *Sum) Approach(x []float64, step, enough float64) (miss float64) {
	if s.units != nil {
		floats.Div(x, s.units)
	}
	if s.inner != nil {
		miss = s.inner.approach(x, step, enough)
	} else {
		s.closedForm(x, step)
	}
	if s.units != nil {
		floats.Mul(x, s.units)
	}
	return miss
}
