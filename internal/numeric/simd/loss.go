package simd

import "math"

// PoissonLimit is the margin past which [Poisson] follows its tangent, so that its results,
// and sums of their squares, stay finite.
const PoissonLimit = 300

// Logistic returns Σ log(1 + eᶻ) − bz, and fills value, slope and curve, unless nil, with each term and its derivatives.
func Logistic(value, slope, curve, z, b []float64) float64 {
	return logistic(optional(value, len(z)), optional(slope, len(z)), optional(curve, len(z)), z, b[:len(z)])
}

func logisticGo(value, slope, curve, z, b []float64) float64 {
	sum := 0.0
	for i, v := range z {
		// The loss is the same at (−z, 1 − b). On the side where z ≤ 0 nothing overflows or cancels.
		target, sign := b[i], 1.0
		if v > 0 {
			v, target, sign = -v, 1-target, -1
		}
		e := math.Exp(v)
		term := math.Log1p(e) - target*v
		sum += term
		if value != nil {
			value[i] = term
		}
		p := e / (1 + e)
		if slope != nil {
			slope[i] = sign * (p - target)
		}
		if curve != nil {
			curve[i] = p * (1 - p)
		}
	}
	return sum
}

// Poisson returns Σ eᶻ − bz, and fills value, slope and curve, unless nil, with each term and its derivatives.
func Poisson(value, slope, curve, z, b []float64) float64 {
	return poisson(optional(value, len(z)), optional(slope, len(z)), optional(curve, len(z)), z, b[:len(z)])
}

func poissonGo(value, slope, curve, z, b []float64) float64 {
	sum := 0.0
	for i, v := range z {
		capped := min(v, PoissonLimit)
		e := math.Exp(capped)
		term := e*(1+(v-capped)) - b[i]*v
		sum += term
		if value != nil {
			value[i] = term
		}
		if slope != nil {
			slope[i] = e - b[i]
		}
		if curve != nil {
			curve[i] = e
		}
	}
	return sum
}

// optional cuts a slice that may be nil to its length, since assembly checks no bounds.
func optional(x []float64, n int) []float64 {
	if x == nil {
		return nil
	}
	return x[:n]
}

// Exp replaces each entry of x, none above [PoissonLimit], by its exponential.
func Exp(x []float64) { poisson(nil, nil, x, x, x) }
