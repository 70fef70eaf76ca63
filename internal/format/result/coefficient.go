package result

import "math"

// Coefficient is one variable with its Wald test and 95% interval. Z is also Student's t. NaN stands for unknown.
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
		StandardError: Number(standardError), Z: Number(z), P: Number(r.PValues.at(j)),
		Low: Number(r.Lower95.at(j)), High: Number(r.Upper95.at(j)),
	}
}

func (v Vector) at(j int) float64 {
	if j < len(v) {
		return v[j]
	}
	return math.NaN()
}
