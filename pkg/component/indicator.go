package component

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Indicator returns the term that is 0 on set and +∞ elsewhere, which is [Proximable].
// Its value allows for rounding: a point within 1e-9·(1 + ‖x‖) of the set counts as in it.
func Indicator(set Set) (Term, error) {
	if err := checkSet(1, set); err != nil {
		return nil, err
	}
	f := &indicator{nearSet{weight: 1, set: set}}
	curved, ok := set.(capability.ProjectionDifferentiable)
	if !ok {
		return f, nil
	}
	if separable, ok := set.(capability.Separable); ok {
		return &separableIndicator{curvedIndicator{f, curved}, separable}, nil
	}
	return &curvedIndicator{f, curved}, nil
}

// nearSet is what the terms made from a set have in common.
type nearSet struct {
	weight float64
	set    Set
	work   scratch
}

func (f *nearSet) Size() int { return sizeOf(f.set) }

func (f *nearSet) Minimisers() (capability.Projector, bool) {
	return unlessWeightless(f.weight, f.set), true
}

func (f *nearSet) nearest(x []float64) []float64 {
	point := f.work.copyOf(x)
	f.set.Project(point)
	return point
}

// excess returns x less its nearest point.
func (f *nearSet) excess(x []float64) []float64 {
	point := f.nearest(x)
	return floats.SubTo(point, x, point)
}

type indicator struct{ nearSet }

func (f *indicator) Value(x []float64) float64 {
	if norm(f.excess(x)) <= 1e-9*(1+norm(x)) {
		return 0
	}
	return math.Inf(1)
}

func (f *indicator) Prox(x []float64, _ float64) { f.set.Project(x) }

func (f *indicator) InMetric() capability.MetricProx {
	if set, ok := f.set.(capability.MetricProjector); ok {
		return set.MetricProject
	}
	return nil
}

func (f *indicator) Domain() capability.Projector { return f.set }

type curvedIndicator struct {
	*indicator
	curved capability.ProjectionDifferentiable
}

func (f *curvedIndicator) ProxJacobian(x []float64, _ float64) capability.LowRank {
	return f.curved.ProjectionJacobian(x)
}

type separableIndicator struct {
	curvedIndicator
	capability.Separable
}
