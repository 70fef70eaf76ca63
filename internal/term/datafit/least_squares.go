package datafit

import "math"

// LeastSquares is the loss ½(z − b)².
type LeastSquares struct{ identityLink }

var leastSquaresKind = plainKind(LeastSquares{}, "½(z − b)²")

// Name implements [Loss].
func (LeastSquares) Name() string { return "least_squares" }

// Traits implements [Loss].
func (LeastSquares) Traits() Traits {
	return Traits{
		Shape: Quadratic, Curvature: 1, Dispersion: Estimated,
		Prediction: "the fitted value", Scores: RMSE | MeanAbsoluteError | RSquared,
	}
}

// Evaluate implements [RowLoss].
func (LeastSquares) Evaluate(value, slope, curve, z, b []float64) float64 {
	sum := 0.0
	for i, v := range z {
		r := v - b[i]
		sum += r * r
		if value != nil {
			value[i] = r * r / 2
		}
		if slope != nil {
			slope[i] = r
		}
		if curve != nil {
			curve[i] = 1
		}
	}
	return sum / 2
}

// Slope implements [RowLoss].
func (LeastSquares) Slope(z, b float64) float64 { return z - b }

// Prox starts from whichever of z and b is nearer the answer, to keep its digits.
func (LeastSquares) Prox(z, b, step float64) float64 {
	if step < 1 {
		return z + (b-z)*(step/(1+step))
	}
	return b + (z-b)/(1+step)
}

// Tails implements [RowLoss].
func (LeastSquares) Tails(float64) Tails { return curvedTails(math.Inf(-1), math.Inf(1)) }

// Family implements [RowLoss].
func (LeastSquares) Family() Family { return gaussian{} }

// gaussian takes a row's weight as its precision.
type gaussian struct{}

func (gaussian) Variance(float64) float64               { return 1 }
func (gaussian) Information(float64) float64            { return 1 }
func (gaussian) Deviance(z, b float64) float64          { return (z - b) * (z - b) }
func (gaussian) Saturated(_, weight, _ float64) float64 { return math.Log(weight) / 2 }

func (gaussian) LogLikelihood(t Totals) float64 {
	return t.Saturated - t.Rows/2*(math.Log(2*math.Pi*t.Deviance/t.Rows)+1)
}
