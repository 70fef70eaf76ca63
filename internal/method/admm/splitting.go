package admm

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	// firstTuning is the cycle at which the step is first tuned, and the least wait between tunings.
	firstTuning = 6
	// A problem too large to polish begins to sweep once sweepAfter cycles have gained no digit. Its factor
	// then takes each of sweepRungs values, sweepRatio apart, for sweepCycles cycles.
	sweepAfter, sweepRungs, sweepRatio, sweepCycles = 100, 11, 3, 25
)

// splitting is the coordinator's end of the consensus splitting. It is Douglas–Rachford splitting (Lions and
// Mercier, 1979) on the owners' states v: p = prox(v), x = the weighted mean of 2p − v, and v ← v + x − p.
type splitting struct {
	*stage
	// step is the next round's. Its next is the mean that the last round gave, and rho the factor on all penalties.
	step
	history anderson
	// slotPulls has Σ weight·(v − p) for each slot, which is minus the weighted sum of its residual.
	slotPulls [maxMemory][]float64
	shift     []float64

	rounds, nextTuning int
	// imbalance averages how far the primal residual outweighs the dual one, since the step was last tuned.
	imbalance geometric
	// tuned is the factor from before a sweep, of which swept cycles are done.
	tuned    float64
	sweeping bool
	swept    int
}

func newSplitting(s *stage, x []float64) *splitting {
	m := &splitting{stage: s, step: step{next: slices.Clone(x)}, shift: make([]float64, s.n), nextTuning: firstTuning}
	m.reload(1)
	return m
}

// reload has the owners build their state anew from x and their duals.
func (m *splitting) reload(rho float64) {
	// A history of a large state costs more in memory traffic than it saves in cycles.
	const budget, shortest, limit = 1 << 21, 5, 1e15
	m.rho, m.mix, m.anchoring = min(max(rho, 1/limit), limit), nil, 0
	m.history = newAnderson(min(max(budget/(m.entries+1), shortest), maxMemory))
}

// advance makes one cycle, which is one round after the first, and sets x.
func (m *splitting) advance(ctx context.Context, x []float64, checked bool) (*reading, error) {
	m.check = check{}
	if m.rounds == 0 {
		if err := m.round(ctx); err != nil {
			return nil, err
		}
	}
	if checked {
		m.notePins()
		m.check = m.newCheck(m.next)
	} else {
		copy(x, m.next)
	}
	if err := m.round(ctx); err != nil {
		return nil, err
	}
	return m.read(&m.check), nil
}

func (m *splitting) round(ctx context.Context) error {
	if err := m.sum(ctx, opStep, &m.step); err != nil {
		return err
	}
	// The owners measured d against the old x. The residual is d + shift.
	square, dual, size := m.square, 0.0, 0.0
	for j, weight := range m.metric {
		m.shift[j] = -(m.offsets[j] + m.pulls[j]) / weight
		m.next[j] += m.shift[j]
		square += m.shift[j] * (m.offsets[j] - m.pulls[j])
		dual += m.pulls[j] * m.pulls[j] / weight
		size += weight * m.next[j] * m.next[j]
	}
	m.rounds++
	if m.sweeping {
		m.sweep()
		return nil
	}
	for slot := range m.products {
		m.products[slot] -= simd.Dot(m.shift, m.slotPulls[slot])
	}
	m.mix = m.history.record(max(square, 0), roundoff*math.Sqrt(size+m.pullSquare), m.products)
	m.slot = m.history.newest
	m.slotPulls[m.slot] = append(m.slotPulls[m.slot][:0], m.pulls...)
	if !m.history.undone {
		m.tune(max(square-dual, 0)/(size+idle*weighted(m.metric, m.public.unit, m.public.unit)), ratio(dual, m.pullSquare))
	}
	return nil
}

// tune balances the squared relative residuals, primal and dual (Wohlberg, 2017). It acts ever more rarely,
// so that the splitting's convergence holds.
func (m *splitting) tune(primal, dual float64) {
	const lopsided, tolerated, mostChange = 1e12, 3, 100
	m.imbalance.add(min(max(primal/dual, 1/lopsided), lopsided))
	if m.rounds < m.nextTuning {
		return
	}
	change := min(max(math.Pow(m.imbalance.mean(), 0.25), 1.0/mostChange), mostChange)
	m.imbalance, m.nextTuning = geometric{}, m.rounds+max(firstTuning, m.rounds/3)
	if change > tolerated || change < 1.0/tolerated {
		m.reload(m.rho * change)
	}
}

// sweep is the cycle of parameters of the alternating direction method (Wachspress, 1962). Where no one factor
// suits all parts of a problem, each part has some cycles at the factor that suits it. Those are Halpern's (1967)
// iteration on the reflected map, which needs no history and damps the oscillation that each change sets off.
func (m *splitting) sweep() {
	switch rung, cycle := m.swept/sweepCycles, m.swept%sweepCycles; {
	case rung == sweepRungs:
		m.sweeping, m.swept = false, -1
		m.reload(m.tuned)
	case cycle == 0:
		m.reload(math.Pow(sweepRatio, float64(rung-sweepRungs/2)))
	default:
		m.anchoring = 1 / float64(cycle+1)
	}
	m.swept++
}
