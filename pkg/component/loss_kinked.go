package component

import "math"

// kinkedLoss is a loss made of two lines that meet at height 0.
type kinkedLoss struct {
	name string
	kink func(b float64) (at, left, right float64)
}

func (k *kinkedLoss) Name() string { return k.name }

func (k *kinkedLoss) Kink(b float64) (at, left, right float64) { return k.kink(b) }

func (*kinkedLoss) Curvature() float64 { return math.Inf(1) }

func (k *kinkedLoss) slope(z, b float64) float64 {
	_, slope := k.evaluate(z, b)
	return slope
}

func (k *kinkedLoss) evaluate(z, b float64) (value, slope float64) {
	at, left, right := k.kink(b)
	if z < at {
		slope = left
	} else if z > at {
		slope = right
	}
	return slope * (z - at), slope
}

func (k *kinkedLoss) Evaluate(slope, curve, z, b []float64) float64 {
	sum := 0.0
	for i, v := range z {
		value, derivative := k.evaluate(v, b[i])
		sum += value
		if slope != nil {
			slope[i] = derivative
		}
		if curve != nil {
			curve[i] = 0
		}
	}
	return sum
}

func (k *kinkedLoss) Prox(z, b, step float64) float64 {
	at, left, right := k.kink(b)
	return min(max(at, z-step*right), z-step*left)
}
