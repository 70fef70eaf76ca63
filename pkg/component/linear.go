package component

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Linear returns weight·cᵀx, which is [Smooth] and [Proximable].
func Linear(weight float64, c []float64) (Term, error) {
	if err := errors.Join(checkNonNegative("weight", weight), checkFinite("vector", c)); err != nil {
		return nil, err
	}
	slope := vectorOf(c)
	floats.Scale(weight, slope.values)
	return catalogued(&linear{slope: slope})
}

type linear struct {
	recedesByForm
	slope vector
}

func (f *linear) Size() int { return len(f.slope.values) }

func (f *linear) Value(x []float64) float64 { return simd.Dot(f.slope.values, x[:f.Size()]) }

func (f *linear) AddGradient(dst []float64, scale float64, _ []float64) { f.slope.addTo(dst, scale) }

func (*linear) Lipschitz() float64 { return 0 }

func (*linear) Hessian() capability.Hessian { return func([]float64, float64, []float64) {} }

func (f *linear) Prox(x []float64, step float64) { f.slope.addTo(x, -step) }

func (*linear) proxJacobian(x []float64, _ float64) capability.LowRank { return multiple(1, len(x)) }

func (f *linear) Coordinate(j int) capability.Coordinate {
	c := capability.Free()
	c.Linear = f.slope.at(j)
	return c
}

func (f *linear) Minimisers() (capability.Set, error) {
	if slices.ContainsFunc(f.slope.values, func(v float64) bool { return v != 0 }) {
		return nil, capability.ErrNoMinimiser
	}
	return everything(), nil
}

func (f *linear) Form() capability.Form { return capability.Form{Separable: f} }

func (f *linear) InMetric() capability.MetricProx { return capability.SeparableProx(f) }

func (f *linear) Jacobian() capability.Jacobian { return f.proxJacobian }
