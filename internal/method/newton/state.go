package newton

import (
	"context"
	"errors"
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

func (m *Method) numbers() []*float64 {
	return []*float64{
		&m.radius, &m.gradientSize, &m.startLoss, &m.smoothing, &m.damping, &m.lastMove, &m.lastLength, &m.drift,
		&m.bestResidual, &m.here.public, &m.here.slack,
	}
}

func (m *Method) vectors() map[string]*[]float64 {
	return map[string]*[]float64{
		"x": &m.here.x, "head": &m.here.head, "gradient": &m.here.gradient, "size": &m.here.size,
		"hessian": &m.here.hessian, "units": &m.units, "multipliers": &m.memory,
	}
}

// Save implements [driver.Method].
func (m *Method) Save() driver.State {
	if m.here == nil || m.ended != nil || m.restart {
		return nil
	}
	state := driver.State{"counts": {float64(m.cycle), float64(m.idle), float64(m.slow)}}
	for _, number := range m.numbers() {
		state["numbers"] = append(state["numbers"], *number)
	}
	for key, vector := range m.vectors() {
		state[key] = slices.Clone(*vector)
	}
	if m.rescales > 0 && m.common.frame.Shift != nil {
		state["shift"] = slices.Clone(m.common.frame.Shift)
	}
	return state
}

// Restore implements [driver.Method].
func (m *Method) Restore(state driver.State) error {
	m.here = new(point)
	n, numbers := len(m.units), m.numbers()
	misfit := errors.New("the saved state is not one of newton for this problem")
	for key, length := range map[string]int{
		"counts": 3, "numbers": len(numbers), "head": headLength, "hessian": n * n, "x": n, "gradient": n, "size": n, "units": n,
	} {
		if len(state[key]) != length {
			return misfit
		}
	}
	counts := state["counts"]
	m.cycle, m.idle, m.slow = int(counts[0]), int(counts[1]), int(counts[2])
	for k, number := range numbers {
		*number = state["numbers"][k]
	}
	for key, vector := range m.vectors() {
		*vector = slices.Clone(state[key])
	}
	if shift, rescaled := state["shift"]; rescaled {
		if len(shift) != len(m.common.frame.Shift) {
			return misfit
		}
		m.rescales = 1
		m.setShift(slices.Clone(shift))
	}
	m.local = subproblem.New(m.public, m.common.frame, m.units)
	if !m.local.Recall(m.memory) {
		return misfit
	}
	return nil
}

// resume finds the step from a restored point. Rows with duals have lost them, and start them afresh.
func (m *Method) resume(ctx context.Context) error {
	if m.here.head[sumDuals] > 0 {
		if err := m.expandAt(ctx, m.here.x, m.here.slack); err != nil {
			return err
		}
	}
	_, err := m.plan(ctx)
	return err
}
