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
	known := capability.OfSet(set)
	return catalogued(&indicator{nearSet: nearSet{weight: 1, set: known}, bounds: known.Form().Separable})
}

// nearSet is what the terms made from a set have in common.
type nearSet struct {
	weight float64
	set    capability.Set
	work   scratch
}

func (f *nearSet) Size() int { return f.set.Size() }

func (f *nearSet) Minimisers() (capability.Set, error) {
	return unlessWeightless(f.weight, f.set), nil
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

// wall is the recession function of a term that grows faster than the distance from its set.
func (f *nearSet) wall(rates, slack []float64) float64 {
	if f.weight > 0 && f.set.Recede(rates, slack) > 0 {
		return math.Inf(1)
	}
	return 0
}

type indicator struct {
	nearSet
	nonSmooth
	// bounds is nil unless the set is a box.
	bounds capability.Coordinates
}

func (f *indicator) Value(x []float64) float64 {
	if norm(f.excess(x)) <= 1e-9*(1+norm(x)) {
		return 0
	}
	return math.Inf(1)
}

func (f *indicator) Prox(x []float64, _ float64) { f.set.Project(x) }

func (f *indicator) Form() capability.Form { return capability.Form{Set: f.set, Separable: f.bounds} }

func (f *indicator) InMetric() capability.MetricProx { return f.set.InMetric() }

func (f *indicator) Jacobian() capability.Jacobian { return f.set.Jacobian() }

func (f *indicator) Recession() capability.Recession { return f.wall }
