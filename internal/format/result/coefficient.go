package result

import "math"

// z95 is the 97.5th percentile of the standard normal distribution.
const z95 = 1.959963984540054

// Coefficient is one variable with its Wald test and 95% interval. NaN stands for unknown.
type Coefficient struct {
	Name                           string
	Value, Average                 Number
	StandardError, Z, P, Low, High Number
}

// Coefficient returns variable j.
func (r *Result) Coefficient(j int) Coefficient {
	value, standardError := r.X[j], r.StandardErrors.at(j)
	z := value / standardError
	return Coefficient{
		Name: r.Names[j], Value: Number(value), Average: Number(r.Average.at(j)),
		StandardError: Number(standardError), Z: Number(z), P: Number(math.Erfc(math.Abs(z) / math.Sqrt2)),
		Low: Number(value - z95*standardError), High: Number(value + z95*standardError),
	}
}

func (v Vector) at(j int) float64 {
	if j < len(v) {
		return v[j]
	}
	return math.NaN()
}
