package newton

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// cancelled is the share of its parts that the loss of a perfect fit counts for.
const cancelled = 1e-6

// totalSmoothing is the duality gap on the central path.
func (m *Method) totalSmoothing() float64 { return m.smoothing * m.here.head[sumKinks] }

var barrierLengths = []float64{1, 0.7, 0.45, 0.25, 0.1, 0.03, 3e-3, 1e-4, 1e-7}

// startSmoothing makes the smoothing as large as the mean loss, so that the first step is like one of least squares.
// Where the start fits the rows perfectly, the other terms show how far the point may have to go.
func (m *Method) startSmoothing(at *point) {
	head := at.head
	others := min(math.Abs(at.objective()-head[sumKinkLoss]), head[sumKinkSize])
	m.startLoss = cmp.Or(max(head[sumKinkLoss], others, cancelled*head[sumKinkSize]), 1)
	m.smoothing = m.startLoss / head[sumKinks]
}

// dampBarrier keeps the barrier from pushing the point ever farther along directions in which the
// loss is flat. The damping falls with the smoothing, and moves no minimum.
func (m *Method) dampBarrier() {
	const weight = 1e-4
	if m.radius > 0 {
		m.damping = weight * m.totalSmoothing() / (m.radius * m.radius)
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
	const mostLoss = 10
	size := m.kinkSize(at)
	return min(max(math.Abs(at.objective()), at.head[sumKinkLoss])+cancelled*size+cancelled*cancelled*m.startLoss, mostLoss*size+math.Abs(at.public))
}

// vanishing reports that a point shrinks with the smoothing. It then has no size to be measured by, and 0 is tried instead.
// That takes a certificate, or else so small a point that no far-out target is likely to explain it.
func (m *Method) vanishing(x []float64) bool {
	const slowest = 1e3
	left, negligible := m.totalSmoothing()/m.startLoss, m.problem.Stop.Accuracy()/100
	if !m.canCertify() {
		negligible *= rounding
	}
	return m.here.hasBarrier() && left <= negligible && m.local.Length(x) <= slowest*left*m.radius
}

// withGap raises an iterate's estimate to the relative duality gap at its point.
func (m *Method) withGap(it driver.Iterate, at *point) driver.Iterate {
	it.Residual = max(it.Residual, min(1, at.head[sumKinkGap]/max(m.gapScale(at), math.SmallestNonzeroFloat64)))
	return it
}

// advanceBarrier takes one step on the smoothed problem. The rows' duals after that step are the multipliers
// of the point that it leads to.
func (m *Method) advanceBarrier(ctx context.Context) (it driver.Iterate, final bool, err error) {
	q, wanted := m.newRequest(probe{m.step.X, withDuals}), m.searchDetail()
	for _, length := range barrierLengths {
		if length < 1 || wanted != valueOnly {
			q.probes = append(q.probes, probe{m.along(length), wanted})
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

	trials := points[len(points)-len(barrierLengths):]
	best, _ := m.choose(trials, barrierLengths)
	next := m.here
	m.lastMove, m.lastLength = move, 0
	if best >= 0 {
		next, m.lastLength = trials[best], barrierLengths[best]
	}
	m.lowerSmoothing(least)
	if err := m.expandAt(ctx, next.x, next.slack); err != nil {
		return it, false, err
	}
	m.dampBarrier()
	planned, err := m.plan(ctx)
	if m.lastLength != 1 && !m.wouldStop(it) {
		it = m.withGap(planned, m.here)
	}
	return it, final, err
}

// lowerSmoothing lowers the smoothing once the point is near the smoothed minimum, but not below least.
func (m *Method) lowerSmoothing(least float64) {
	factor := 1.0
	distance := m.decrease() / m.totalSmoothing()
	switch {
	case distance < 0.3 && m.lastLength >= 0.7:
		factor = 0.1
	case distance < 1 && m.lastLength >= 0.45:
		factor = 0.3
	case distance < 0.01:
		factor = 0.5
	}
	next := max(factor*m.smoothing, least)
	if next < 0.9*m.smoothing {
		m.smoothing, m.idle = next, 0
	}
}
