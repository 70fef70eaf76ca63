package newton

import (
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// starts lists the points to begin at. From a far one, where a loss is straight or exponential,
// the way back takes hundreds of steps; so a given start must compete with the usual one.
func (m *Method) starts() [][]float64 {
	p := m.problem
	choosesAmongFits := p.Model != nil && p.Model.IsConstraint && m.common.weights.Terms > 0
	switch {
	case !p.StartGiven:
		return [][]float64{m.usualStart()}
	case choosesAmongFits || !m.hasModel() && p.Private.Losses == 0 && m.own == nil:
		return [][]float64{p.Start}
	}
	return [][]float64{p.Start, m.usualStart()}
}

// usualStart returns the best model with only an intercept, or else 0.
func (m *Method) usualStart() []float64 {
	p, frame := m.problem, m.common.frame
	x := make([]float64, p.Variables.Count)
	if m.hasModel() && frame.Shift != nil {
		x[frame.Pivot] = p.Model.NullMargin() / p.Model.Mean[frame.Pivot]
	}
	return x
}

// prepare makes sure that the method has a point and a step from it.
func (m *Method) prepare(ctx context.Context) error {
	if m.step.X != nil {
		return nil
	}
	if m.here != nil && !m.restart {
		return m.resume(ctx)
	}
	starts := m.starts()
	if m.restart {
		starts, m.restart, m.suspect = [][]float64{m.here.x}, false, nil
	}
	for k, start := range starts {
		x, feasible, err := subproblem.Project(ctx, m.public, m.common.frame, m.units, start)
		if err != nil {
			return err
		}
		starts[k] = x
		if !feasible {
			m.end(driver.NewIterate(0, x), driver.Infeasible, certificate.Disjoint)
			m.ended.ConstraintResidual = objective.RelativeDistance(m.public, x)
			return nil
		}
	}
	if err := m.begin(ctx, starts...); err != nil || m.ended != nil {
		return err
	}
	_, err := m.plan(ctx)
	return err
}

// lowest returns the first of the points with the least objective, for one round.
func (m *Method) lowest(ctx context.Context, xs [][]float64) (*point, error) {
	q := m.newRequest()
	for _, x := range xs {
		q.probes = append(q.probes, probe{x, valueOnly})
	}
	points, _, err := m.ask(ctx, q)
	if err != nil {
		return nil, err
	}
	best := points[0]
	for _, p := range points[1:] {
		if !best.finite() || p.objective() < best.objective() {
			best = p
		}
	}
	return best, nil
}

// begin expands the problem at the best of the starts, and measures its scales there.
func (m *Method) begin(ctx context.Context, starts ...[]float64) error {
	x := starts[0]
	m.progress = progress{cycle: m.cycle, units: m.units, bestResidual: math.Inf(1), leastLeft: math.Inf(1)}
	if len(starts) > 1 || m.hasKinks() {
		best, err := m.lowest(ctx, starts)
		if err != nil {
			return err
		}
		x = best.x
		if best.hasBarrier() {
			m.startSmoothing(best)
		}
	}
	if err := m.expandAt(ctx, x, 0); err != nil {
		return err
	}
	if !m.here.finite() {
		m.end(driver.NewIterate(0, x), driver.Diverged, "the objective overflows at the start; rescale the data, or give another start")
		return nil
	}
	if m.problem.Model == nil {
		m.unitsFromCurvature()
	}
	m.local = subproblem.New(m.public, m.common.frame, m.units)
	size := m.model().Size
	m.gradientSize, m.radius = m.local.GradientNorm(size), m.naturalLength(size)
	if m.here.hasBarrier() {
		// On their kinks the rows have no slope to measure by.
		curvature := m.local.Curvature(m.here.hessian)
		if curvature > 0 {
			m.radius = max(m.local.Reach(m.model(), x), math.Sqrt(m.startLoss/curvature))
		}
		m.dampBarrier()
	}
	return nil
}

func (m *Method) hasKinks() bool {
	if m.hasModel() && !m.problem.Model.Loss.Traits().Smooth() {
		return true
	}
	return m.hasPrivateTerms() && m.problem.Private.PiecewiseLinear > 0 || driver.Count(m.problem.Public).PiecewiseLinear > 0
}
