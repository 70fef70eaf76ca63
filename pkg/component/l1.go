package component

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// L1 returns weight·‖x − center‖₁, which is [Proximable]. A nil center is 0.
func L1(weight float64, center []float64) (Term, error) {
	if err := checkCentred(weight, center); err != nil {
		return nil, err
	}
	return catalogued(&l1{weighted: weighted{weights: vector{fill: weight}, center: vectorOf(center)}})
}

// WeightedL1 returns Σ weights[j]·|xⱼ − center[j]|, which is [Proximable]. A nil center is 0.
func WeightedL1(weights, center []float64) (Term, error) {
	if err := checkWeighted(weights, center); err != nil {
		return nil, err
	}
	return catalogued(&l1{weighted: weighted{weights: vectorOf(weights), center: vectorOf(center)}})
}

type l1 struct {
	weighted
	nonSmooth
}

func (f *l1) Value(x []float64) float64 {
	sum := 0.0
	for j, v := range x {
		sum += f.weights.at(j) * math.Abs(v-f.center.at(j))
	}
	return sum
}

func (f *l1) Prox(x []float64, step float64) {
	for j, v := range x {
		c, reach := f.center.at(j), step*f.weights.at(j)
		x[j] = min(max(c, v-reach), v+reach)
	}
}

func (f *l1) proxJacobian(x []float64, step float64) capability.LowRank {
	jacobian := multiple(1, len(x))
	for j, v := range x {
		if math.Abs(v-f.center.at(j)) < step*f.weights.at(j) {
			jacobian.Diagonal[j] = 0
		}
	}
	return jacobian
}

func (f *l1) Coordinate(j int) capability.Coordinate {
	c := capability.Free()
	c.Abs, c.Kink = f.weights.at(j), f.center.at(j)
	return c
}

func (f *l1) Form() capability.Form { return capability.Form{Separable: f} }

func (f *l1) InMetric() capability.MetricProx { return capability.SeparableProx(f) }

func (f *l1) Jacobian() capability.Jacobian { return f.proxJacobian }

// weighted is what the terms that draw each entry towards a center have in common.
type weighted struct {
	recedesByForm
	weights, center vector
}

func (f *weighted) Size() int { return max(len(f.weights.values), len(f.center.values)) }

// Minimisers pins each entry that has a weight.
func (f *weighted) Minimisers() (capability.Set, error) {
	if f.weights.values == nil {
		return unlessWeightless(f.weights.fill, &box{f.center, f.center}), nil
	}
	lower, upper := make([]float64, f.Size()), make([]float64, f.Size())
	for j, weight := range f.weights.values {
		lower[j], upper[j] = math.Inf(-1), math.Inf(1)
		if weight > 0 {
			lower[j], upper[j] = f.center.at(j), f.center.at(j)
		}
	}
	return &box{vector{values: lower}, vector{values: upper}}, nil
}
