package workingset

import "math"

// damping is the multiple of the metric that a Newton model adds to its Hessian.
type damping struct {
	wanted float64
	// flatSteps counts the steps in a row that met no curvature. Each lowers the floor,
	// so that a direction with no minimum is soon run out.
	flatSteps int
}

// above returns the damping for a model that needs that floor.
func (m *damping) above(floor float64) float64 {
	return max(m.wanted, floor*math.Pow10(-min(m.flatSteps, 30)))
}

// raise follows a step that was thrown away, and that needed about that much more curvature.
func (m *damping) raise(needed float64) {
	m.wanted, m.flatSteps = max(10*m.wanted, min(1, 10*needed)), 0
}

// learn follows a step that was cut to that length. promise is the model's curvature along the whole step.
// bend is the true one along what was taken, and squared that move's squared length in the metric.
func (m *damping) learn(length, promise, bend, squared float64) {
	if m.flatSteps++; length < 1 || bend > 1e-6*promise {
		m.flatSteps = 0
	}
	if length == 1 {
		m.wanted /= 10
		return
	}
	// This much more curvature would have given a step as short as the one that was taken.
	m.wanted += min(promise*length*(1-length)/squared, max(m.wanted, 1e-3)/length)
}
