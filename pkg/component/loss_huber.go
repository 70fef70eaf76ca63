package component

import (
	"fmt"
	"math"
)

// Huber returns the loss ½r² where |r| ≤ delta and delta·(|r| − delta/2) elsewhere, with r = b − z.
func Huber(delta float64) (RowLoss, error) {
	if !(delta > 0) || math.IsInf(delta, 1) {
		return nil, fmt.Errorf("delta is %g, but must be positive and finite", delta)
	}
	return huber{delta}, nil
}

type huber struct{ delta float64 }

func (huber) Name() string { return "huber" }

func (huber) Curvature() float64 { return 1 }

func (h huber) slope(z, b float64) float64 { return min(max(z-b, -h.delta), h.delta) }

func (h huber) Evaluate(slope, curve, z, b []float64) float64 {
	sum := 0.0
	for i, v := range z {
		r, clipped := v-b[i], h.slope(v, b[i])
		sum += clipped * (r - clipped/2)
		if slope != nil {
			slope[i] = clipped
		}
		if curve != nil {
			curve[i] = 0
			if r == clipped {
				curve[i] = 1
			}
		}
	}
	return sum
}

func (h huber) Prox(z, b, step float64) float64 {
	if math.Abs(z-b) <= h.delta*(1+step) {
		return leastSquares{}.Prox(z, b, step)
	}
	return z - math.Copysign(step*h.delta, z-b)
}
