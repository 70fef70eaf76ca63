package cyclic

import (
	"context"
	"math"
)

// AdaptiveFISTA is [FISTA] with no step to choose. It shortens the step until it fits the
// curvature met on the way, lets it grow back slowly, and drops the momentum whenever
// that points uphill.
type AdaptiveFISTA struct {
	Resolver CurvedResolver
	// FirstStep is the first step tried; 0 means 1.
	FirstStep float64

	y, next []float64
}

const (
	stepGrowth = 1.05
	// maxStep keeps the step finite where the curvature fades away.
	maxStep = 1e100
	// maxTrials halvings span the range of a float64's mantissa twice over.
	maxTrials = 110
)

// Cycle implements [Method].
func (m *AdaptiveFISTA) Cycle(ctx context.Context, state *State) error {
	if state.Step == 0 {
		if state.Step = m.FirstStep; state.Step == 0 {
			state.Step = 1
		}
	}
	m.y, m.next = state.extrapolate(m.y, state.accelerate()), assign(m.next, state.X)
	if err := m.backtrack(ctx, state); err != nil {
		return err
	}
	uphill := 0.0
	for j, next := range m.next {
		uphill += (m.y[j] - next) * (next - state.X[j])
	}
	if uphill > 0 {
		state.Momentum = 0
	}
	state.shift(m.next)
	return nil
}

// backtrack sets next to J(y) at a step that is at most 1 over the curvature between them.
// Unlike a test on function values, this one keeps its digits near the solution.
func (m *AdaptiveFISTA) backtrack(ctx context.Context, state *State) error {
	for range maxTrials {
		if err := m.Resolver.Resolve(ctx, m.next, m.y, state.Step); err != nil {
			return err
		}
		curvature, err := m.Resolver.Curvature(ctx, m.y, m.next)
		if err != nil {
			return err
		}
		if state.Step*curvature <= 1 {
			if curvature > 0 {
				state.Step = math.Min(state.Step*stepGrowth, maxStep)
			}
			return nil
		}
		state.Step /= 2
	}
	return nil
}
