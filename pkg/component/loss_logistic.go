package component

import (
	"errors"
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// Logistic returns the loss log(1 + eᶻ) − bz, for targets of 0 or 1.
func Logistic() RowLoss { return logistic{} }

type logistic struct{ binaryTarget }

func (logistic) Name() string { return "logistic" }

func (logistic) Curvature() float64 { return 0.25 }

func (logistic) slope(z, b float64) float64 {
	if z > 0 {
		return 1 - b - sigmoid(-z)
	}
	return sigmoid(z) - b
}

func (logistic) Evaluate(slope, curve, z, b []float64) float64 {
	return simd.Logistic(slope, curve, z, b)
}

// Prox solves t + step·σ(t) = z + step·b. The loss is the same at (−z, 1 − b), so the root can be
// put at t ≤ 0, where the left side is convex and at least t + (step/2)·eᵗ.
func (logistic) Prox(z, b, step float64) float64 {
	sign := 1.0
	if z > step*(0.5-b) {
		z, b, sign = -z, 1-b, -1
	}
	goal := z + step*b
	return sign * descendToRoot(min(0, aboveExpRoot(step/2, goal)), func(t float64) (value, slope float64) {
		p := sigmoid(t)
		return t - z + step*(p-b), 1 + step*p*(1-p)
	})
}

// sigmoid is 1/(1 + e⁻ᶻ), for z ≤ 0.
func sigmoid(z float64) float64 {
	e := math.Exp(z)
	return e / (1 + e)
}

// binaryTarget restricts a loss to the two classes.
type binaryTarget struct{}

func (binaryTarget) checkTarget(b float64) error {
	if b != 0 && b != 1 {
		return errors.New("it must be 0 or 1")
	}
	return nil
}
