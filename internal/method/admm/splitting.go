package admm

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// splitting is the coordinator's end of the consensus splitting. It is Douglas–Rachford splitting on
// the owners' states v: p = prox(v), x = the weighted mean of 2p − v, and v ← v + x − p.
type splitting struct {
	*stage
	rho float64
	// x is the mean that the last round gave, which the next will check. order is that round's.
	x, order []float64
	history  anderson
	// forces has Σ weight·(v − p) for each slot, which is minus the weighted sum of its residual.
	forces [maxMemory][]float64
	shift  []float64

	cycles, nextTuning int
	// imbalance averages how far the gaps outweigh the subgradient, since the step was last tuned.
	imbalance geometric
}

// firstTuning is the cycle at which the step is first tuned, and the least wait between tunings.
const firstTuning = 6

func newSplitting(s *stage, x []float64, rho float64) *splitting {
	m := &splitting{
		stage: s, rho: rho, x: slices.Clone(x), order: make([]float64, stepOrderSize),
		shift: make([]float64, len(x)), nextTuning: firstTuning,
	}
	m.reload()
	return m
}

// reload has the owners build their state anew from x and their duals.
func (m *splitting) reload() {
	// A history of a large state costs more in memory traffic than it saves in cycles.
	const budget, shortest = 1 << 21, 5
	m.history = newAnderson(min(max(budget/(m.entries+1), shortest), maxMemory))
	m.order[stepSlot], m.order[stepKept] = -1, 0
}

// advance makes one cycle, which is one round after the first. It sets x, and returns its reading if asked to.
func (m *splitting) advance(ctx context.Context, x []float64, checked bool) (r reading, err error) {
	if m.cycles == 0 {
		if _, err := m.round(ctx, false); err != nil {
			return r, err
		}
	}
	copy(x, m.x)
	return m.round(ctx, checked)
}

func (m *splitting) round(ctx context.Context, checked bool) (r reading, err error) {
	n := len(m.x)
	m.order[stepRho], m.order[stepSlack] = m.rho, flag(checked)*m.slack
	if checked {
		m.beforeStep(m.x)
	}
	total, err := m.sum(ctx, opStep, stepSize(n, checked), m.order, m.x)
	if err != nil {
		return r, err
	}
	sums, offsets, forces := cut(&total, stepScalars), cut(&total, n), cut(&total, n)
	if checked {
		r = viewReport(&total, n).read(m.unit)
	}
	// The owners measured d against the old x. The residual is d + shift.
	square, dual := sums[stepSquare], 0.0
	for j, weight := range m.metric {
		m.shift[j] = -(offsets[j] + forces[j]) / weight
		m.x[j] += m.shift[j]
		square += m.shift[j] * (offsets[j] - forces[j])
		dual += forces[j] * forces[j] / weight
	}
	products := sums[stepProducts:]
	for slot := range m.history.kept {
		products[slot] -= simd.Dot(m.shift, m.forces[slot])
	}
	size := weighted(m.metric, m.x, m.x)
	m.history.record(max(square, 0), 1e-15*math.Sqrt(size+sums[stepForce]), products, m.order[stepMix:])
	slot := m.history.newest
	m.forces[slot] = append(m.forces[slot][:0], forces...)
	m.order[stepSlot], m.order[stepKept] = float64(slot), float64(m.history.kept)
	m.cycles++
	if !m.history.undone {
		m.tune(max(square-dual, 0)/(size+1e-6*weighted(m.metric, m.unit, m.unit)), ratio(dual, sums[stepForce]))
	}
	return r, nil
}

// tune balances the copies' disagreement, relative to x, against the subgradient, relative to its parts.
// Both are squared. It acts ever more rarely, so that the splitting's convergence holds.
func (m *splitting) tune(primal, dual float64) {
	const lopsided, tolerated, mostChange, limit = 1e12, 3, 100, 1e15
	if imbalance := primal / dual; !math.IsNaN(imbalance) {
		m.imbalance.add(min(max(imbalance, 1/lopsided), lopsided))
	}
	if m.cycles < m.nextTuning {
		return
	}
	change := min(max(math.Pow(m.imbalance.or(1), 0.25), 1.0/mostChange), mostChange)
	m.imbalance, m.nextTuning = geometric{}, m.cycles+max(firstTuning, m.cycles/3)
	if change > tolerated || change < 1.0/tolerated {
		m.rho = min(max(m.rho*change, 1/limit), limit)
		m.reload()
	}
}
