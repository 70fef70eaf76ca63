package newton

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// refine finishes a fit whose columns are so nearly collinear that the Hessian cannot tell them apart.
// The gradient is tiny there while the fit may still gain much, and Newton's step does not show it.
func (m *Method) refine(ctx context.Context, unresolved *axes) (driver.Iterate, error) {
	x, converged, err := m.descendAlong(ctx, unresolved)
	if err == nil {
		err = m.expandAt(ctx, x, 0)
	}
	if err != nil {
		return driver.Iterate{}, err
	}
	it, err := m.plan(ctx)
	if err == nil {
		_, err = m.certify(ctx, &it, false)
	}
	if m.ended == nil && (!converged || !m.wouldStop(it)) {
		it.Final = true
		m.end(it, driver.Limit, "the columns are too nearly collinear for the fit to be found; "+
			"drop some, centre a column before taking its powers, or add a squared_l2 term")
	}
	return it, err
}

// onlySmoothLosses reports that the whole problem is rows, with no kink and nothing to hold x.
func (m *Method) onlySmoothLosses() bool {
	p := m.problem
	return len(m.public) == 0 && !m.here.hasBarrier() && p.Private.Terms == p.Private.Losses && (p.Model == nil || !p.Model.IsConstraint)
}

// unresolvedAxes returns the axes of the Hessian if rounding hides the curvature along one that
// matters, and else nil. Exactly collinear columns do not matter, and so cost no round.
func (m *Method) unresolvedAxes() *axes {
	// A pivot bounds the conditioning only from below, hence the wide margin.
	const clearCondition = 1e5
	here, frame, n := m.here, m.common.frame, len(m.units)
	if !m.onlySmoothLosses() || m.rows() < n || simd.Cholesky(slices.Clone(here.hessian), n) < clearCondition {
		return nil
	}
	s, size := &axes{columns: make([]float64, n)}, slices.Clone(here.size)
	for j := range n {
		s.columns[j] = math.Sqrt(max(0, here.hessian[j*n+j]))
	}
	for j, shift := range frame.Shift {
		s.columns[j] = math.Hypot(s.columns[j], shift*s.columns[frame.Pivot])
		size[j] += math.Abs(shift) * size[frame.Pivot]
	}
	s.orthogonalise(here.hessian, m.problem.Variables.InterceptsFirst(), func(j int) int { return j }, frame.Uncentred)
	for _, a := range s.live {
		slopeParts := 0.0
		for j, v := range a.direction {
			slopeParts += math.Abs(v) * size[j]
		}
		// The steps leave an exactly collinear column's coefficient at 0.
		moved := here.x[a.variable] != 0 || math.Abs(simd.Dot(a.weights, here.gradient)) > rounding*slopeParts
		if !a.trusted() && (moved || a.curvature > rounding*a.parts) {
			return s
		}
	}
	return nil
}

func (m *Method) rows() int {
	rows := m.problem.Private.LossRows + driver.Count(m.problem.Public).LossRows
	if m.problem.Model != nil {
		rows += m.problem.Model.Rows
	}
	return rows
}

// descendAlong is Newton's method along axes, which it orthogonalises as it goes.
func (m *Method) descendAlong(ctx context.Context, s *axes) (x []float64, converged bool, err error) {
	const maxRounds, roundoff = 40, 4e-16
	from, value, step := m.here.x, m.here.objective(), make([]float64, len(m.units))
	for range maxRounds {
		x = floats.AddTo(make([]float64, len(from)), from, step)
		at, err := m.askSpan(ctx, x, s.directions())
		if err != nil {
			return nil, false, err
		}
		// noise is how far the rounding of x and of its products moves the margins.
		noise := roundoff * s.parts(x)
		if !(at.value <= value+noise*(noise+2*math.Sqrt(math.Abs(value)))+2*rounding*math.Abs(value)) {
			floats.Scale(0.25, step)
			continue
		}
		next, good := s.remeasured(at.hessian)
		var length float64
		step, length = next.newtonStep(at.gradient)
		from, value = x, at.value
		switch {
		case good && length <= noise+m.problem.Stop.Accuracy()*math.Sqrt(math.Abs(value)), len(next.live) == 0:
			m.axes = next
			return floats.AddTo(step, x, step), true, nil
		case !good:
			// Good axes are kept: new ones would bring new rounding, and the steps would never shrink.
			s = next
		}
	}
	return from, false, nil
}
