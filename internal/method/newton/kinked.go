package newton

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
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

// kinkSize is the size of the numbers that the loss of the rows with a kink is found from, but for
// far-out targets: their rows lie where no rounding changes a slope.
func (m *Method) kinkSize(at *point) float64 {
	// The model's sizes vanish with the slopes of a perfect fit. These slopes are at most 1.
	steepest := slices.Clone(at.size)
	if m.hasModel() {
		simd.Axpy(steepest, m.common.weights.Model, m.units)
	}
	return m.work(at.x, steepest)
}

// gapScale is what the duality gap of the rows with a kink is measured against.
func (m *Method) gapScale(at *point) float64 {
	const cancelled, mostLoss = 1e-6, 100
	size := m.kinkSize(at)
	return min(max(math.Abs(at.objective()), at.head[sumKinkLoss])+cancelled*size+cancelled*cancelled*m.startLoss, mostLoss*size+math.Abs(at.public))
}

// vanishing reports that a point shrinks with the smoothing. It then has no size to be measured by, and 0 is tried instead.
// That takes a certificate, or else so small a point that no far-out target is likely to explain it.
func (m *Method) vanishing(x []float64) bool {
	negligible := m.problem.Stop.Accuracy() / 100
	if !m.canCertify() {
		negligible *= rounding
	}
	return m.smoothing*m.here.head[sumKinks] <= negligible*m.startLoss && m.local.Length(x) <= 1e3*m.length*m.smoothing*m.here.head[sumKinks]/m.startLoss
}

// withGap raises an iterate's estimate to the relative duality gap at its point.
func (m *Method) withGap(it driver.Iterate, at *point) driver.Iterate {
	it.Residual = max(it.Residual, min(1, at.head[sumKinkGap]/max(m.gapScale(at), math.SmallestNonzeroFloat64)))
	return it
}

// advanceKinked takes one step on the smoothed problem. The rows' duals after that step are the multipliers
// of the point that it leads to.
func (m *Method) advanceKinked(ctx context.Context) (it driver.Iterate, final bool, err error) {
	q, wanted := m.newRequest(probe{m.step.X, withDuals}), m.searchDetail()
	for _, share := range kinkedShares {
		if share < 1 || wanted != valueOnly {
			q.probes = append(q.probes, probe{m.along(share), wanted})
		}
	}
	q.from, q.move = m.here.x, m.step.Move
	move, tolerance := m.local.Length(m.step.Move), m.problem.Stop.Accuracy()
	q.rays = m.suspectRays(move)
	points, rays, err := m.ask(ctx, q)
	if err == nil {
		err = m.testRays(ctx, points[0], q.rays, rays)
	}
	if err != nil || m.ended != nil || m.step.X == nil {
		return m.iterate(m.here, unproven), true, err
	}
	full, model := points[0], m.model()
	model.Size = full.size
	it = m.withGap(m.iterate(full, m.local.Estimate(model, full.x, full.gradient)), full)
	// The point is less accurate than the objective, so the gap is closed further than was asked:
	// until the point stops, or else to near rounding.
	least := rounding / 10 * m.kinkSize(full) / full.head[sumKinks]
	if !m.common.measured {
		least = max(least, tolerance/1e5*m.gapScale(full)/full.head[sumKinks])
	}
	still := move <= 10*tolerance*m.local.Reach(model, full.x)
	final = full.head[sumKinkGap] <= tolerance/100*m.gapScale(full) && still && !m.common.measured || m.smoothing <= 1.2*least
	if final && m.wouldStop(it) {
		return it, true, nil
	}

	trials := points[len(points)-len(kinkedShares):]
	best, _ := m.choose(trials, kinkedShares)
	next := m.here
	m.lastMove, m.lastShare = move, 0
	if best >= 0 {
		next, m.lastShare = trials[best], kinkedShares[best]
	}
	m.sharpen(least)
	if err := m.expandAt(ctx, next.x, next.slack); err != nil {
		return it, false, err
	}
	m.dampBarrier()
	planned, err := m.plan(ctx)
	if m.lastShare != 1 && !m.wouldStop(it) {
		it = m.withGap(planned, m.here)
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
