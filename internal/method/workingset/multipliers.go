package workingset

import (
	"context"
	"math"
)

// leastSlope is what a slope counts for among the gradient's parts even at a perfect fit.
const leastSlope = 1e-4

// multipliers is the coordinator's end of [kinkedRows]: it says when the rows recentre, and how sharply.
type multipliers struct {
	// width is 0 until a scan has shown the scale of the rows with a kink.
	width float64
	// firstLoss is those rows' loss at the start.
	firstLoss float64
	// lastGap and lastSteps are the gap and the descent's count of steps at the last recentring.
	lastGap   float64
	lastSteps int
}

// gap returns the scan's duality gap, relative to the objective or to its rounding.
func (k *multipliers) gap(s *scan) float64 {
	if s.total[headGap] == 0 {
		return 0
	}
	scale := max(math.Abs(s.objective), s.total[headLoss]) + 1e-6*s.total[headReach] + 1e-8*k.firstLoss
	return min(s.total[headGap]/scale, 1)
}

// setWidth makes the first width that of the mean loss, so that the first steps are like those of least squares.
func (m *method) setWidth(ctx context.Context) error {
	k, head := &m.multipliers, m.scanned.total
	if head[headRows] == 0 || k.width > 0 {
		return nil
	}
	k.firstLoss = head[headLoss]
	if k.width = max(head[headLoss], 1e-3*head[headReach]) / head[headRows]; k.width == 0 {
		k.width = 1
	}
	return m.scan(ctx, false)
}

// enough returns the stationarity at which the smoothed problem is solved well enough to recentre.
func (m *method) enough() float64 {
	const share = 0.03
	head := m.scanned.total
	if head[headMoves] == 0 || m.multipliers.gap(&m.scanned) <= m.goal {
		return m.goal
	}
	return max(m.goal, share*min(1, math.Sqrt(head[headMoves]/(head[headSlopes]+leastSlope*leastSlope*head[headRows]))))
}

// recentre moves the multipliers if that is due. A narrower width closes the gap in fewer such moves,
// but makes each harder to follow, so it is taken only while the gap falls slowly.
func (m *method) recentre(ctx context.Context) error {
	const narrowing, fastFall, slowFall, leastWidth = 0.3, 0.1, 0.7, 1e-7
	k, s := &m.multipliers, &m.scanned
	if k.gap(s) <= m.goal || s.stationarity > m.enough() {
		return nil
	}
	gap, steps := s.total[headGap], m.descent.steps-k.lastSteps
	resisted := s.total[headSlopes] > 1e-6*s.total[headRows] // a perfect fit needs no multipliers
	cheap := m.descent.newton != nil || steps <= 2*maxSteps
	if resisted && (gap > slowFall*k.lastGap || cheap && gap > fastFall*k.lastGap) {
		k.width = max(narrowing*k.width, min(k.width, leastWidth*s.total[headReach]/s.total[headRows]))
	}
	k.lastGap, k.lastSteps = gap, m.descent.steps
	return m.scan(ctx, true)
}
