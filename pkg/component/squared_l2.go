package component

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// SquaredL2 returns (weight/2)·‖x − center‖², which is [Smooth] and [Proximable]. A nil center is 0.
func SquaredL2(weight float64, center []float64) (Term, error) {
	if err := checkCentred(weight, center); err != nil {
		return nil, err
	}
	return catalogued(&squaredL2{weighted: weighted{weights: vector{fill: weight}, center: vectorOf(center)}})
}

// WeightedSquaredL2 returns ½Σ weights[j]·(xⱼ − center[j])², which is [Smooth] and [Proximable].
// A nil center is 0.
func WeightedSquaredL2(weights, center []float64) (Term, error) {
	if err := checkWeighted(weights, center); err != nil {
		return nil, err
	}
	return catalogued(&squaredL2{weighted: weighted{weights: vectorOf(weights), center: vectorOf(center)}})
}

type squaredL2 struct{ weighted }

func (f *squaredL2) Value(x []float64) float64 {
	sum := 0.0
	for j, v := range x {
		d := v - f.center.at(j)
		sum += f.weights.at(j) * d * d
	}
	return sum / 2
}

func (f *squaredL2) AddGradient(dst []float64, scale float64, x []float64) {
	for j, v := range x {
		dst[j] += scale * f.weights.at(j) * (v - f.center.at(j))
	}
}

func (f *squaredL2) Lipschitz() float64 {
	if f.weights.values == nil {
		return f.weights.fill
	}
	return slices.Max(f.weights.values)
}

func (f *squaredL2) addHessian(dst []float64, scale float64, x []float64) {
	for j := range x {
		dst[j*len(x)+j] += scale * f.weights.at(j)
	}
}

func (f *squaredL2) Prox(x []float64, step float64) {
	for j, v := range x {
		x[j] = shrinkTowards(v, f.center.at(j), step*f.weights.at(j))
	}
}

// shrinkTowards returns the y that minimises strength·(y − to)² + (y − from)². It starts from whichever
// end is nearer the answer, to keep its digits.
func shrinkTowards(from, to, strength float64) float64 {
	return datafit.LeastSquares{}.Prox(from, to, strength)
}

func (f *squaredL2) proxJacobian(x []float64, step float64) capability.LowRank {
	jacobian := multiple(1, len(x))
	for j := range x {
		jacobian.Diagonal[j] /= 1 + step*f.weights.at(j)
	}
	return jacobian
}

func (f *squaredL2) Coordinate(j int) capability.Coordinate {
	c := capability.Free()
	c.Square, c.Linear = f.weights.at(j), -f.weights.at(j)*f.center.at(j)
	return c
}

func (f *squaredL2) Form() capability.Form { return capability.Form{Separable: f} }

func (f *squaredL2) InMetric() capability.MetricProx { return capability.SeparableProx(f) }

func (f *squaredL2) Jacobian() capability.Jacobian { return f.proxJacobian }

func (f *squaredL2) Hessian() capability.Hessian { return f.addHessian }
