package newton

import (
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

var kinkedShares = []float64{1, 0.7, 0.45, 0.25, 0.1, 0.03, 3e-3, 1e-4, 1e-7}

// startSmoothing makes the smoothing as large as the mean loss, so that the first step is like one of least squares.
// Where the start fits the rows perfectly, the other terms show how far the point may have to go.
func (m *Method) startSmoothing(at *point) {
	head := at.head
	others := min(math.Abs(at.objective()-head[sumKinkLoss]), head[sumKinkSize])
	if m.startLoss = max(head[sumKinkLoss], others, 1e-6*head[sumKinkSize]); m.startLoss == 0 {
		m.startLoss = 1
	}
	m.smoothing = m.startLoss / head[sumKinks]
}

// dampBarrier keeps the barrier from pushing the point ever farther along directions in which the
// loss is flat. The damping falls with the smoothing, and moves no minimum.
func (m *Method) dampBarrier() {
	const share = 1e-4
	if m.length > 0 {
		m.damping = share * m.smoothing * m.here.head[sumKinks] / (m.length * m.length)
	}
}

// kinkSize is the size of the numbers that the loss of the rows with a kink is found from.
// Where the columns lie far from 0, the intercept that cancels them is among those.
func (m *Method) kinkSize(at *point) float64 {
	size := at.head[sumKinkSize]
	for j, shift := range m.common.frame.Shift {
		size += m.common.weights.Model * math.Abs(shift*at.x[j]) * m.units[m.common.frame.Pivot] / 10
	}
	return size
}

// gapScale is what the gap of the rows with a kink is measured against.
func (m *Method) gapScale(at *point) float64 {
	return max(math.Abs(at.objective()), at.head[sumKinkLoss]) + 1e-6*m.kinkSize(at) + 1e-8*m.startLoss
}

// advanceKinked takes one step on the smoothed problem. The rows' duals after that step certify the
// point that it leads to: they give an ε-subgradient of the true loss there, ε being their gap.
func (m *Method) advanceKinked(ctx context.Context) (it driver.Iterate, final bool, err error) {
	q := m.newRequest(probe{m.step.X, withDuals})
	for _, share := range kinkedShares[1:] {
		q.probes = append(q.probes, probe{m.along(share), valueOnly})
	}
	q.from, q.move = m.here.x, m.step.Move
	move := m.local.Length(m.step.Move)
	q.rays = m.suspectRays(move)
	points, rays, err := m.ask(ctx, q)
	if err != nil || m.endIfUnbounded(points[0], q.rays, rays) {
		return it, true, err
	}
	full, model := points[0], m.model()
	model.Size = full.size
	gap := full.head[sumKinkGap] / m.gapScale(full)
	it = m.iterate(full, max(gap, m.local.Residual(model, full.x, full.gradient)))
	// The point is less accurate than the objective, so the gap is closed further than was asked:
	// until the point stops, or else to near rounding.
	least := max(m.tolerance()/1e5*m.gapScale(full), 3e-16*m.kinkSize(full)) / full.head[sumKinks]
	still := move <= 10*m.tolerance()*m.local.Reach(model, full.x)
	final = gap <= m.tolerance()/100 && still || m.smoothing <= 1.2*least
	best, _ := m.choose(points, kinkedShares)
	if final && m.wouldStop(it) {
		return it, true, nil
	}

	next := m.here
	if m.lastMove, m.lastShare = move, 0; best >= 0 {
		next, m.lastShare = points[best], kinkedShares[best]
	}
	if m.here.merit()-next.merit() > 100*m.noise() {
		m.idle = 0
	}
	m.sharpen(least)
	if err := m.expandAt(ctx, next.x, next.slack); err != nil {
		return it, false, err
	}
	m.dampBarrier()
	residual, err := m.plan(ctx)
	if next != full {
		it = m.iterate(m.here, max(residual, m.here.head[sumKinkGap]/m.gapScale(m.here)))
	}
	return it, final, err
}

// sharpen lowers the smoothing once the point is near the smoothed minimum, but not below least.
func (m *Method) sharpen(least float64) {
	factor := 1.0
	switch distance := m.decrease() / (m.smoothing * m.here.head[sumKinks]); {
	case distance < 0.3 && m.lastShare >= 0.7:
		factor = 0.1
	case distance < 1 && m.lastShare >= 0.45:
		factor = 0.3
	case distance < 0.01:
		factor = 0.5
	}
	if next := max(factor*m.smoothing, least); next < 0.9*m.smoothing {
		m.smoothing, m.idle = next, 0
	}
}
