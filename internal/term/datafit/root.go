package datafit

import "math"

// descendToRoot runs Newton's method on an increasing convex function, from a point above its root.
// From there every step is down and none overshoots, so it needs no bracket.
func descendToRoot(t float64, f func(t float64) (value, slope float64)) float64 {
	// The functions here have f″ ≤ f′, so the error left after a step is under half its square.
	const maxSteps, lastStep = 50, 1e-9
	for range maxSteps {
		value, slope := f(t)
		step := value / slope
		if math.IsNaN(step) || math.IsInf(step, 0) {
			break
		}
		t -= step
		if step <= lastStep {
			break
		}
	}
	return t
}

// aboveExpRoot returns a point above the root of t + scale·eᵗ = goal, by at most about 1.
func aboveExpRoot(scale, goal float64) float64 {
	if scale <= 1 && goal <= 1 {
		return goal
	}
	// With w = scale·eᵗ the equation is w + log w = level, so w ≤ level once level ≥ 1.
	logScale := math.Log(scale)
	level := goal + logScale
	if level > 1 {
		return math.Log(level) - logScale
	}
	return goal
}
