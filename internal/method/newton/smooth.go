package newton

import (
	"context"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// The step lengths that a round tries, the likeliest first. Long ones speed up classes
// that are nearly separable, where each plain step gains the same margin.
var (
	fullStep     = []float64{1}
	usualLengths = []float64{1, 2, 0.5, 1.4, 4, 0.2, 8, 0.75, 3, 0.07, 0.02, 3e-3, 3e-4, 1e-5, 1e-7, 1e-10, 1e-13}
)

// advanceSmooth takes one step. final reports that another would change nothing that matters.
func (m *Method) advanceSmooth(ctx context.Context) (it driver.Iterate, final bool, err error) {
	move := m.local.Length(m.step.Move)
	q, lengths := m.searchRequest(move)
	q.rays, q.probes = m.suspectRays(move), append(q.probes, m.farProbe(move)...)
	points, rays, err := m.ask(ctx, q)
	if err != nil {
		return it, false, err
	}
	best, lead := m.choose(points[:len(lengths)], lengths)
	if err := m.testRays(ctx, points[slices.Index(lengths, 1)], q.rays, rays); err != nil || m.ended != nil || m.step.X == nil {
		return m.iterate(m.here, unproven), true, err
	}
	m.flatRay = m.flatten(points[len(lengths):])
	m.lastMove, m.lastLength = move, 0
	if best >= 0 {
		m.lastLength = lengths[best]
		if err := m.accept(ctx, points[lead], lengths[lead]*move); err != nil {
			return it, false, err
		}
	}
	m.adaptDamping(move, len(lengths) > 1)
	it, err = m.plan(ctx)
	// Steps that have stopped shrinking at a residual of rounding are made of it.
	return it, err == nil && (m.stepIsNegligible() || m.local.Length(m.step.Move) >= move/2 && it.Residual < rounding), err
}

func (m *Method) stepIsNegligible() bool {
	return m.local.Length(m.step.Move) <= m.problem.Stop.Accuracy()/10*m.local.Reach(m.model(), m.here.x)
}

// searchRequest asks for values at several step lengths, and for derivatives at as many as is cheap.
func (m *Method) searchRequest(move float64) (*request, []float64) {
	lengths, quadratic := usualLengths, m.here.head[sumVarying] == 0
	switch converging := m.lastLength > 0.7 && m.lastLength < 1.5 && move < m.lastMove/10; {
	case converging, quadratic && (m.lastMove == 0 || m.lastLength == 1):
		lengths = fullStep
	case m.lastLength >= 2 && move > m.lastMove/2:
		lengths = slices.Concat([]float64{2, 1}, usualLengths[2:])
	}
	detailed, valued := m.affordable()
	if m.lastLength > 0.1 {
		lengths = lengths[:min(len(lengths), valued)]
	}
	q, kept := m.newRequest(), []float64{}
	for _, length := range lengths {
		x, wanted := m.along(length), m.searchDetail()
		if x == nil {
			continue
		}
		if len(kept) < detailed {
			wanted = withHessian
			if quadratic || m.hessianLasts(length*move) {
				wanted = withGradient
			}
		}
		q.probes, kept = append(q.probes, probe{x, wanted}), append(kept, length)
	}
	if m.here.head[sumDuals] > 0 {
		q.from, q.move = m.here.x, m.step.Move
	}
	return q, kept
}

// affordable returns at how many points a round may ask for Hessians, and for values, without taking
// much longer than it must. A Hessian costs its sums and its journey.
func (m *Method) affordable() (hessians, values int) {
	const budget, perEntrySent = 5e7, 100
	p := m.problem
	stored, rows := p.Private.LossStored, p.Private.LossRows
	if p.Model != nil {
		stored, rows = stored+p.Model.Stored, rows+p.Model.Rows
	}
	work := float64(stored)*(8+float64(stored)/float64(max(1, rows))/2) +
		perEntrySent*float64((1+p.Sites)*matrix.Triangle(p.Variables.Count))
	if work > budget {
		return 1, 6
	}
	return int(budget / work), len(usualLengths)
}

// hessianLasts reports that the model's Hessian will still serve after a move. Its relative error
// is about the change in the margins, which standard errors inherit.
func (m *Method) hessianLasts(move float64) bool {
	limit := 1e-3
	if m.hasStandardErrors() {
		limit = 1e-9
	}
	return m.onlyModel() && !m.common.measured && m.here.head[sumDuals] == 0 && m.drift+move < limit
}

func (m *Method) accept(ctx context.Context, p *point, moved float64) error {
	if p.gradient == nil {
		return m.expandAt(ctx, p.x, p.slack)
	}
	m.drift += moved
	m.moveTo(p)
	return nil
}

// adaptDamping shortens the steps where the model was good for only a sliver of the last one,
// as it is where a term is straight at first and then bends.
func (m *Method) adaptDamping(move float64, searched bool) {
	const sliver, relief = 0.01, 30
	switch {
	case m.lastLength >= 0.5:
		m.damping /= relief * m.lastLength
	case m.lastLength < sliver && searched && move > 0:
		trusted := move * max(m.lastLength, sliver*sliver)
		m.damping = max(10*m.damping, m.local.GradientNorm(m.here.gradient)/trusted/relief)
	}
}
