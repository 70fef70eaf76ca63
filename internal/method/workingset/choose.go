package workingset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
)

const (
	// fewestAdded is how many resting variables a cycle may always take in.
	fewestAdded = 256
	// maxHessian is the largest working set whose Hessian is summed.
	maxHessian = 1024
)

// workingSet is the variables that a cycle may move.
type workingSet struct {
	// variables is ascending.
	variables []int
	// partial reports that some that should move were left for a later cycle.
	partial bool
}

// choose takes the variables that are not at rest, and the resting ones that violate their optimality
// conditions most, or are nearest to doing so.
func (m *method) choose() workingSet {
	n, s := len(m.x), &m.scanned
	if !m.public.separable() {
		return workingSet{variables: allOf(n)}
	}
	violations := make([]float64, n)
	moving, violating := 0, 0
	for j, c := range m.public.coordinates {
		t := m.x[j]
		if !lagrangian.Pinned(&c, t) {
			violations[j] = math.Inf(1)
			moving++
			continue
		}
		// The violation is the steeper descent of the two directions, and negative where both rise.
		slope, violation := s.gradient[j]+c.Square*t+c.Linear, math.Inf(-1)
		if t < c.Upper {
			violation = -slope - math.Copysign(c.Abs, t-c.Kink)
		}
		if t > c.Lower {
			violation = max(violation, slope-math.Copysign(c.Abs, c.Kink-t))
		}
		violations[j] = violation / math.Sqrt(s.curvature[j]+c.Square)
		if violation > 0 {
			violating++
		}
	}
	added := m.allowance(moving, violating)
	if 3*(moving+added) > 2*n { // a copy of the columns would save too little
		return workingSet{variables: allOf(n)}
	}
	sorted := slices.Sorted(slices.Values(violations))[n-moving-added:]
	least := sorted[0]
	ties, set := floats.Count(func(violation float64) bool { return violation == least }, sorted), workingSet{partial: added < violating}
	for j, violation := range violations {
		if violation > least || violation == least && ties > 0 {
			set.variables = append(set.variables, j)
		}
		if violation == least {
			ties--
		}
	}
	return set
}

// allowance returns how many resting variables to take in, which is at least one.
func (m *method) allowance(moving, violating int) int {
	added := max(fewestAdded, 2*moving, violating/4)
	// A sparse answer has no more variables in use than there are rows.
	if rows := m.rows(); rows > 0 {
		added = min(added, max(fewestAdded, rows, moving/2))
	}
	added = min(added, 2*violating+moving/8+16)
	if room := maxHessian - moving; m.rows() <= 2*maxHessian && room >= maxHessian/8 {
		added = min(added, room)
	}
	return added
}

// rows counts the rows of all losses.
func (m *method) rows() int {
	if model := m.problem.Model; model != nil {
		return model.Rows + m.problem.Private.LossRows
	}
	return m.problem.Private.LossRows
}

// newtonFor returns the kind of Hessian that is worth summing on k variables, or nil.
// The dear kinds wait until gradients alone have cost about as much.
func (m *method) newtonFor(k int) newtonModel {
	private, rank, steps := m.problem.Private, m.rows()+spareProbes, m.descent.steps
	if !m.descent.isLeastSquares() {
		steps /= 2
	}
	switch {
	case !m.public.separable() || len(m.public.smooth) > 0 || private.Terms > private.Losses || private.Transformed > 0:
	case k <= maxHessian && k < len(m.x):
		return new(denseModel)
	case rank < k && rank <= maxHessian && rank*k <= maxProbed && 2*steps >= rank:
		return new(nystrom)
	}
	return nil
}
