package datafit

import (
	"fmt"
	"math"
)

var huberKind = Kind{
	Name: "huber", Formula: "½(b − z)² up to delta, linear beyond",
	Parameter: Parameter{Name: "delta", Help: "the residual at which the loss turns linear", Default: 1},
	New:       func(delta float64) (Loss, error) { return Huber(delta) },
}

// Huber returns the loss ½r² where |r| ≤ delta and delta·(|r| − delta/2) elsewhere, with r = b − z.
func Huber(delta float64) (RowLoss, error) {
	if !(delta > 0) || math.IsInf(delta, 1) {
		return nil, fmt.Errorf("delta is %g, but must be positive and finite", delta)
	}
	return huber{delta: delta}, nil
}

type huber struct {
	identityLink
	noFamily
	delta float64
}

func (huber) Name() string { return "huber" }

func (huber) Traits() Traits {
	return Traits{Shape: LinearTails, Curvature: 1, Prediction: "the fitted value", Scores: RMSE | MeanAbsoluteError | RSquared}
}

func (h huber) Slope(z, b float64) float64 { return min(max(z-b, -h.delta), h.delta) }

func (h huber) Evaluate(value, slope, curve, z, b []float64) float64 {
	return evaluateEach(func(z, b float64) (value, slope, curve float64) {
		slope = h.Slope(z, b)
		if slope == z-b {
			curve = 1
		}
		return slope * (z - b - slope/2), slope, curve
	}, value, slope, curve, z, b)
}

func (h huber) Prox(z, b, step float64) float64 {
	if math.Abs(z-b) <= h.delta*(1+step) {
		return LeastSquares{}.Prox(z, b, step)
	}
	return z - math.Copysign(step*h.delta, z-b)
}

func (h huber) Tails(b float64) Tails {
	return Tails{Left: -h.delta, Right: h.delta, Lower: b - h.delta, Upper: b + h.delta}
}
