package component

// LeastSquares returns the loss ½(z − b)².
func LeastSquares() RowLoss { return leastSquares{} }

type leastSquares struct{}

func (leastSquares) Name() string { return "least_squares" }

func (leastSquares) Curvature() float64 { return 1 }

func (leastSquares) slope(z, b float64) float64 { return z - b }

func (leastSquares) Evaluate(slope, curve, z, b []float64) float64 {
	sum := 0.0
	for i, v := range z {
		r := v - b[i]
		sum += r * r
		if slope != nil {
			slope[i] = r
		}
		if curve != nil {
			curve[i] = 1
		}
	}
	return sum / 2
}

// Prox starts from whichever of z and b is nearer the answer, to keep its digits.
func (leastSquares) Prox(z, b, step float64) float64 {
	if step < 1 {
		return z + (b-z)*(step/(1+step))
	}
	return b + (z-b)/(1+step)
}
