package result

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
)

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

// IsIntercept reports whether c is an intercept, which in a multinomial model follows its level.
func (c Coefficient) IsIntercept() bool { return strings.HasSuffix(c.Name, dataset.InterceptName) }

// AsRatio returns c with its value and interval on the scale of [Inference.Ratio].
func (c Coefficient) AsRatio() Coefficient {
	exp := func(n Number) Number { return Number(math.Exp(float64(n))) }
	c.Value, c.Low, c.High = exp(c.Value), exp(c.Low), exp(c.High)
	return c
}

// ReferenceLevels lists the levels that the others are compared with, as column=level.
func (r *Result) ReferenceLevels() []string {
	if r.Model == nil {
		return nil
	}
	var list []string
	if r.Model.Found != nil {
		for _, name := range slices.Sorted(maps.Keys(r.Model.References)) {
			list = append(list, name+"="+r.Model.References[name])
		}
		return list
	}
	for _, column := range slices.Sorted(maps.Keys(r.Model.Categories)) {
		level := column + "=" + r.Model.Categories[column][0]
		if !slices.Contains(r.Names, level) {
			list = append(list, level)
		}
	}
	return list
}

func (v Vector) at(j int) float64 {
	if j < len(v) {
		return v[j]
	}
	return math.NaN()
}
