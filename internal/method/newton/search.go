package newton

import (
	"cmp"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// rounding is the relative error of a sum over the rows.
const rounding = 2e-14

// decrease is how much the step lowers the merit, to first order in the sites' terms.
func (m *Method) decrease() float64 {
	public, _ := objective.Evaluate(m.public, m.step.X)
	return m.here.public - public - simd.Dot(m.here.gradient, m.step.Move)
}

// work is the size of the part of the sites' terms that depends on x. Unlike their value, it does not grow
// with how far out on a straight piece a row lies.
func (m *Method) work(x, size []float64) (work float64) {
	frame := m.common.frame
	for j, v := range x {
		work += math.Abs(v) * size[j]
	}
	for j, shift := range frame.Shift {
		work += math.Abs(x[j]*shift) * size[frame.Pivot] / 100
	}
	return work
}

// valuesAreBlind reports that the fall along the step is lost in the rounding of a far-out row's loss.
func (m *Method) valuesAreBlind() bool {
	const outweighs = 1e4
	value := math.Abs(m.here.head[sumExact])
	return value > outweighs*m.work(m.here.x, m.here.size) && rounding*value > m.decrease()/100
}

// searchDetail is the least that a trial of a length must bring back.
func (m *Method) searchDetail() detail {
	if m.valuesAreBlind() {
		return withGradient
	}
	return valueOnly
}

// falls returns how much lower the merit is at each trial, and the rounding in that.
// Where the values are blind, it integrates the slopes by the trapezoidal rule.
func (m *Method) falls(trials []*point, lengths []float64) (falls []float64, noise float64) {
	here, order := m.here, make([]int, len(trials))
	noise = rounding*(math.Abs(here.public)+m.work(here.x, here.size)) + here.slack + m.step.Slack
	for k, p := range trials {
		falls, order[k] = append(falls, here.merit()-p.merit()), k
	}
	if !m.valuesAreBlind() {
		return falls, noise + rounding*(math.Abs(here.head[sumExact])+min(here.head[sumKinkSize], m.kinkSize(here))/100)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(lengths[a], lengths[b]) })
	length, slope, rise := 0.0, simd.Dot(here.gradient, m.step.Move), 0.0
	for _, k := range order {
		next := simd.Dot(trials[k].gradient, m.step.Move)
		rise += (lengths[k] - length) * (slope + next) / 2
		falls[k], length, slope = here.public-trials[k].public-rise, lengths[k], next
	}
	return falls, noise
}

// choose returns the trial with the least merit, and the one to move to: one with derivatives if that
// is nearly as good. Both are -1 if no trial will do.
func (m *Method) choose(trials []*point, lengths []float64) (best, lead int) {
	const nearly = 0.5
	falls, noise := m.falls(trials, lengths)
	detailed := slices.Clone(falls)
	for k, p := range trials {
		p.slack = m.here.slack*math.Abs(1-lengths[k]) + m.step.Slack*lengths[k]
		if !p.finite() {
			falls[k] = math.NaN()
		}
		if !p.finite() || p.gradient == nil {
			detailed[k] = math.NaN()
		}
	}
	armijo := linesearch.Armijo{Decrease: max(0, m.decrease()), Noise: noise}
	best, lead = armijo.Best(lengths, falls), armijo.Best(lengths, detailed)
	if lead < 0 || falls[lead]+noise < nearly*falls[best] {
		lead = best
	}
	if lead >= 0 && falls[lead] > 100*noise {
		m.idle = 0
	}
	return best, lead
}
