package path

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// sparsity is a penalty that is least at 0, and is a sum over single variables and disjoint groups:
// the lasso, the elastic net, the group lasso and their mixtures, with bounds.
// It can tell from a gradient alone which variables stay at 0.
type sparsity struct {
	coordinates []capability.Coordinate
	groups      []group
}

// group is the norm of weights ∘ x[members].
type group struct {
	members []int
	weights []float64
}

// sparsityOf returns the parts as a sparsity on n variables, or nil if they are not one.
func sparsityOf(parts []objective.Part, n int) *sparsity {
	s := &sparsity{coordinates: objective.FreeCoordinates(n)}
	for i := range parts {
		part := &parts[i]
		if !part.Fuse(s.coordinates) && !s.addGroups(part) {
			return nil
		}
	}
	for _, c := range s.coordinates {
		if c.Linear != 0 || c.Abs > 0 && c.Kink != 0 || isPenalised(c) && (c.Lower > 0 || c.Upper < 0) {
			return nil
		}
	}
	grouped := make([]bool, n)
	for _, g := range s.groups {
		for _, j := range g.members {
			c := s.coordinates[j]
			if grouped[j] || !math.IsInf(c.Lower, -1) || !math.IsInf(c.Upper, 1) {
				return nil
			}
			grouped[j] = true
		}
	}
	return s
}

func isPenalised(c capability.Coordinate) bool { return c.Abs > 0 || c.Square > 0 }

func (s *sparsity) addGroups(part *objective.Part) bool {
	term := part.Form().Groups
	if term == nil || part.Transform != nil {
		return false
	}
	weight, groups := term.Weight, term.Members
	for _, places := range groups {
		g := group{members: places, weights: slices.Repeat([]float64{weight}, len(places))}
		if part.Over != nil {
			g.members = gather(part.Over, places)
		}
		for k, scale := range gather(part.Scale, places) {
			g.weights[k] *= scale
		}
		if weight > 0 {
			s.groups = append(s.groups, g)
		}
	}
	return true
}

func (*sparsity) concurrent() bool { return true }

// solver needs a working set that has all of a group or none of it.
func (s *sparsity) solver(variables []int) solver {
	restricted := sparsity{coordinates: gather(s.coordinates, variables)}
	for _, g := range s.groups {
		var places []int
		for _, j := range g.members {
			if k, found := slices.BinarySearch(variables, j); found {
				places = append(places, k)
			}
		}
		if places != nil {
			restricted.groups = append(restricted.groups, group{places, g.weights})
		}
	}
	return &sparsitySolver{sparsity: restricted}
}

// null returns the bounds alone, with each penalised variable held at 0.
func (s *sparsity) null() *sparsity {
	null := &sparsity{coordinates: slices.Clone(s.coordinates)}
	for j, c := range s.coordinates {
		if isPenalised(c) {
			null.coordinates[j] = activeset.Pinned(0)
		}
	}
	for _, g := range s.groups {
		for _, j := range g.members {
			null.coordinates[j] = activeset.Pinned(0)
		}
	}
	return null
}

func (s *sparsity) value(x []float64) float64 {
	value := 0.0
	for j, c := range s.coordinates {
		value += c.Value(x[j])
	}
	for _, g := range s.groups {
		value += g.norm(x)
	}
	return value
}

func (g group) norm(x []float64) float64 {
	squares := 0.0
	for k, j := range g.members {
		squares += g.weights[k] * x[j] * g.weights[k] * x[j]
	}
	return math.Sqrt(squares)
}

// entries sets, for each variable, the λ below which this gradient draws it away from 0.
// That is +Inf for a variable that nothing holds there.
func (s *sparsity) entries(dst, gradient []float64) {
	for j, c := range s.coordinates {
		dst[j] = math.Inf(1)
		if c.Abs > 0 {
			dst[j] = outwardPull(c, gradient[j]) / c.Abs
		}
	}
	for _, g := range s.groups {
		entry := s.entryOf(g, gradient)
		for _, j := range g.members {
			dst[j] = entry
		}
	}
}

// outwardPull is the size of a slope at 0, unless a bound takes it.
func outwardPull(c capability.Coordinate, slope float64) float64 {
	if c.Lower == 0 && slope > 0 || c.Upper == 0 && slope < 0 {
		return 0
	}
	return math.Abs(slope)
}

// entryOf solves excess(λ) = λ by Newton's method, which rises to the root since the excess is convex and falls.
func (s *sparsity) entryOf(g group, gradient []float64) float64 {
	lambda := 0.0
	for {
		excess, fall := s.excess(g, gradient, lambda)
		next := lambda + (excess-lambda)/(1+fall)
		if !(next > lambda) {
			return lambda
		}
		lambda = next
	}
}

// excess returns the dual norm of what the members' own kinks leave of the gradient, and how fast that falls
// as λ grows. The group stays at 0 if it is at most λ.
func (s *sparsity) excess(g group, gradient []float64, lambda float64) (excess, fall float64) {
	for k, j := range g.members {
		abs := s.coordinates[j].Abs
		left := max(0, math.Abs(gradient[j])-lambda*abs) / g.weights[k]
		excess, fall = excess+left*left, fall+left*abs/g.weights[k]
	}
	if excess == 0 {
		return 0, 0
	}
	return math.Sqrt(excess), fall / math.Sqrt(excess)
}

// largest returns the least λ at which the null fit's gradient draws no variable away from 0, and whether
// the null fit is then the fit. It is not where a variable has only a ridge.
func (s *sparsity) largest(gradient []float64) (lambda float64, isNull bool) {
	entries := make([]float64, len(gradient))
	s.entries(entries, gradient)
	isNull = true
	for j, c := range s.coordinates {
		if !math.IsInf(entries[j], 1) {
			lambda = max(lambda, entries[j])
		} else if c.Square > 0 {
			isNull = false
		}
	}
	return lambda, isNull
}

// largestRidge returns the λ at which, to first order, the ridges leave no variable times its scale above ridgeReach.
func (s *sparsity) largestRidge(gradient, scale []float64) (lambda float64) {
	for j, c := range s.coordinates {
		if c.Square > 0 {
			lambda = max(lambda, outwardPull(c, gradient[j])*scale[j]/c.Square/ridgeReach)
		}
	}
	return lambda
}
