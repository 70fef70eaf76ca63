package path

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// ridgeReach stands in for 0 under a smooth penalty, which brings no variable all the way there: a path starts
// where the largest is about this. It is glmnet's rule, which treats a ridge as a lasso of a thousandth its weight.
const ridgeReach = 1e-3

// trial is the fit at some λ, measured from the null fit.
type trial struct {
	// saving is how much less its loss is, and cost how much more its penalty is at λ = 1.
	saving, cost float64
	// reach is its largest distance in any variable, as the penalty sees them.
	reach float64
}

// search finds the first λ of a path from fits alone, where the null fit's gradient does not tell it.
type search struct {
	fit func(lambda float64) (trial, error)
	// noise is the error of a saving.
	noise                   float64
	smoothLoss, smoothTerms bool
}

// largest returns 0 if the null fit is best at every λ.
func (s search) largest() (float64, error) {
	const shrink, smallest, maxTrials = 1e-3, 1e-30, 100
	gains := func(lambda float64, t trial) bool { return t.saving-lambda*t.cost > s.noise && t.cost > 0 }
	lambda := 1.0
	t, err := s.fit(lambda)
	for ; err == nil && !gains(lambda, t); t, err = s.fit(lambda) {
		if lambda *= shrink; lambda < smallest {
			return 0, nil
		}
	}
	// Dinkelbach's iteration rises to the largest ratio of saving to cost, which is the answer. Under a
	// kinked loss it gets there. Under a smooth one it halves the distance, so the rest is one more step.
	for range maxTrials {
		if err != nil {
			return 0, err
		}
		next := t.saving / t.cost
		if s.smoothTerms {
			// Far out, the variables fall like 1/λ.
			next = lambda * t.reach / ridgeReach
			if math.Abs(next-lambda) < ridgeReach*lambda {
				return next, nil
			}
		}
		before := lambda
		lambda = next
		t, err = s.fit(lambda)
		if err == nil && !s.smoothTerms && !gains(lambda, t) {
			if s.smoothLoss {
				return 2*lambda - before, nil
			}
			break
		}
	}
	return lambda, err
}

// reachOf returns the largest entry of scale ∘ (x − null).
func reachOf(x, null, scale []float64) float64 {
	distance := floats.SubTo(make([]float64, len(x)), x, null)
	floats.Mul(distance, scale)
	return floats.Norm(distance, math.Inf(1))
}
