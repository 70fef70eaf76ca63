package splitting

import (
	"errors"
	"slices"
	"strconv"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

var errForeignState = errors.New("the saved state is not of this method and problem")

// Save implements [driver.Method]. Duals cannot leave their sites, and a late, short step would
// take too long to find them again, so such a run begins again, and ends with the same bits.
func (m *method) Save() driver.State {
	if m.sitesHoldDuals {
		return nil
	}
	s := m.state
	saved := driver.State{"counters": {float64(s.Cycles), number(m.ahead), s.Weight, s.Momentum, s.Step}}
	if p := m.pace; p != nil {
		saved["pace"] = []float64{p.step, float64(p.began), float64(p.due), float64(p.calm), p.moved}
	}
	if m.reduced != nil && m.reduced.variates.laps != nil {
		saved["laps"] = slices.Concat(m.reduced.variates.laps...)
	}
	for key, kept := range m.vectors() {
		if len(*kept.values) > 0 {
			saved[key] = slices.Clone(*kept.values)
		}
	}
	return saved
}

// Restore implements [driver.Method].
func (m *method) Restore(saved driver.State) error {
	counters, pace := saved["counters"], saved["pace"]
	if len(counters) != 5 || saved["x"] == nil || m.pace != nil && len(pace) != 5 {
		return errForeignState
	}
	for key, kept := range m.vectors() {
		if values := saved[key]; len(values) == kept.length {
			*kept.values = slices.Clone(values)
		} else if len(values) > 0 {
			return errForeignState
		}
	}
	lap := 1 + m.problem.Variables.Count
	if len(saved["laps"])%lap != 0 {
		return errForeignState
	}
	if m.reduced != nil {
		m.reduced.variates.laps = slices.Collect(slices.Chunk(saved["laps"], lap))
	}
	s := m.state
	s.Cycles, m.ahead, s.Weight, s.Momentum, s.Step = int(counters[0]), counters[1] != 0, counters[2], counters[3], counters[4]
	if p := m.pace; p != nil {
		p.step, p.began, p.due, p.calm, p.moved = pace[0], int(pace[1]), int(pace[2]), int(pace[3]), pace[4]
	}
	return nil
}

// keptVector is a vector of a method's memory, which is empty or has the given length.
type keptVector struct {
	values *[]float64
	length int
}

func (m *method) vectors() map[string]keptVector {
	n := m.problem.Variables.Count
	vectors := map[string]keptVector{"x": {&m.state.X, n}, "sum": {&m.state.Sum, n}, "previous": {&m.state.Previous, n}}
	if m.pace != nil {
		vectors["origin"], vectors["middle"] = keptVector{&m.pace.origin, n}, keptVector{&m.pace.middle, n}
	}
	if m.reduced != nil {
		vectors["multiplier"] = keptVector{&m.reduced.variates.multiplier, n}
	}
	for i, d := range m.public.duals {
		key := "dual" + strconv.Itoa(i)
		vectors[key], vectors[key+".previous"] = keptVector{&d.v, len(d.v)}, keptVector{&d.previous, len(d.v)}
	}
	return vectors
}
