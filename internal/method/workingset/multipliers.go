package workingset

import (
	"context"
	"math"
)

// multipliers is the coordinator's end of [kinkedRows]: it says when the rows update, and how sharp they are.
type multipliers struct {
	// The width is 0 until a scan has shown the scale of the rows with a kink.
	smoothing
	// length is a typical distance from a kink at the start.
	length float64
	// lastGap and lastSteps are the gap and the descent's count of steps at the last update.
	lastGap   float64
	lastSteps int
}

// setWidth makes the first width a typical distance from a kink, so that the first steps are like those of
// least squares. That is a geometric mean, which one far-out target does not spoil.
func (m *method) setWidth(ctx context.Context) error {
	k, s := &m.multipliers, &m.scanned
	if !m.kinked || k.width > 0 {
		return nil
	}
	k.length = math.Exp(s.logs / max(s.rows, math.SmallestNonzeroFloat64))
	k.width = k.length
	return m.scan(ctx, false)
}

// addDualityGap makes the verdict no better than the rows' relative duality gap, so that the objective is as accurate as the margins.
func (m *method) addDualityGap() {
	const perfectFit = 1e-4
	if s, v := &m.scanned, &m.verdict; s.gap > 0 {
		v.Gap = max(v.Gap, s.gap/(math.Abs(s.objective)+perfectFit*math.Abs(m.firstObjective)))
		v.Residual = max(v.Residual, v.Gap)
	}
}

// enough returns the stationarity at which the smoothed problem is solved well enough to update.
func (m *method) enough() float64 {
	const share = 0.03
	s := &m.scanned
	if s.moves == 0 || m.verdict.Gap <= m.tolerance {
		return m.goal
	}
	return max(m.goal, share*min(1, math.Sqrt(s.moves/s.slopes)))
}

// update moves the multipliers if that is due. A narrower width closes the gap in fewer updates,
// but makes each harder to follow, so it is taken only while the gap falls slowly.
func (m *method) update(ctx context.Context) error {
	const narrowing, fastFall, slowFall, leastWidth, leastSlopes = 0.3, 0.1, 0.7, 1e-7, 1e-6
	k, s := &m.multipliers, &m.scanned
	if !m.kinked || m.verdict.Gap <= m.tolerance || s.stationarity > m.enough() {
		return nil
	}
	resisted := s.slopes > leastSlopes*s.rows // a perfect fit needs no multipliers
	cheap := m.descent.newton != nil || m.descent.steps-k.lastSteps <= 2*maxSteps
	if resisted && (s.gap > slowFall*k.lastGap || cheap && s.gap > fastFall*k.lastGap) {
		k.width = max(narrowing*k.width, min(k.width, leastWidth*k.length))
	}
	k.lastGap, k.lastSteps, k.update = s.gap, m.descent.steps, true
	return m.scan(ctx, false)
}
