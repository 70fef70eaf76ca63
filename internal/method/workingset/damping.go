package workingset

import "math"

// damping is the multiple of the metric that a Newton model adds to its Hessian, as in Levenberg and Marquardt's method.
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

// learn follows a step that was cut to that length. expected is the model's curvature along the whole step.
// met is the true one along what was taken, and squared that move's squared length in the metric.
func (m *damping) learn(length, expected, met, squared float64) {
	const flat, leastGrowth = 1e-6, 1e-3
	m.flatSteps++
	if length < 1 || met > flat*expected {
		m.flatSteps = 0
	}
	if length == 1 {
		m.wanted /= 10
		return
	}
	// This much more curvature would have given a step as short as the one that was taken.
	m.wanted += min(expected*length*(1-length)/squared, max(m.wanted, leastGrowth)/length)
}
