package component

import "math"

// waterFill replaces each a[j] by max(0, a[j] − level·b[j]), for the level at which they add up to
// total, and returns that level. The b are positive, and total is not negative.
func waterFill(a []float64, b vector, total float64) float64 {
	// Measuring from the highest entry keeps total's digits, however large the entries are.
	top, highest := math.Inf(-1), 0
	for j, v := range a {
		height := v / b.at(j)
		if height > top {
			top, highest = height, j
		}
	}
	for j, v := range a {
		a[j] = (v/b.at(j) - top) * b.at(j)
	}
	// Newton's method climbs this convex broken line from the left, and ends on its last piece.
	level := -total / b.at(highest)
	for {
		sum, slope := 0.0, 0.0
		for j, v := range a {
			if v >= level*b.at(j) {
				sum += v
				slope += b.at(j)
			}
		}
		next := (sum - total) / slope
		if !(next > level) || slope == 0 {
			break
		}
		level = next
	}
	for j, v := range a {
		a[j] = max(0, v-level*b.at(j))
	}
	return top + level
}

// secular returns the least λ ≥ 0 with ‖a/(poles + λ)‖ ≤ radius, the quotient being by entries.
// The poles and the radius are positive, and work is as long as a.
func secular(a, poles []float64, radius float64, work []float64) float64 {
	// The reciprocal of the norm is concave and nearly straight, so Newton's method rises to the root.
	const maxSteps = 200
	lambda := 0.0
	for range maxSteps {
		for j, v := range a {
			work[j] = v / (poles[j] + lambda)
		}
		length, slope := norm(work), 0.0
		for j, v := range work {
			slope += (v / length) * (v / length) / (poles[j] + lambda)
		}
		next := lambda + (length/radius-1)/slope
		if !(next > lambda) {
			break
		}
		lambda = min(next, math.MaxFloat64)
	}
	return lambda
}

// bisect returns the least number in [0, high] at which holds, a condition that stays true once it is.
// It halves the count of floating-point numbers between the ends, so any scale takes at most 63 steps.
func bisect(high float64, holds func(float64) bool) float64 {
	if holds(0) {
		return 0
	}
	below, above := uint64(0), math.Float64bits(high)
	for above-below > 1 {
		middle := below + (above-below)/2
		if holds(math.Float64frombits(middle)) {
			above = middle
		} else {
			below = middle
		}
	}
	return math.Float64frombits(above)
}
