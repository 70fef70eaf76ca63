package component

import (
	"fmt"
	"math"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Box returns {x : lower ≤ x ≤ upper}. A bound may be infinite, and a nil list has no bounds.
func Box(lower, upper []float64) (Set, error) {
	if lower != nil && upper != nil && len(lower) != len(upper) {
		return nil, fmt.Errorf("there are %d lower bounds, but %d upper bounds", len(lower), len(upper))
	}
	b := &box{vectorOr(lower, math.Inf(-1)), vectorOr(upper, math.Inf(1))}
	size := max(len(lower), len(upper))
	for j := range size {
		switch low, high := b.lower.at(j), b.upper.at(j); {
		case math.IsNaN(low) || math.IsNaN(high):
			return nil, fmt.Errorf("a bound of entry %d is not a number", j+1)
		case low > high || math.IsInf(low, 1) || math.IsInf(high, -1):
			return nil, fmt.Errorf("the box is empty: no number lies between the lower and the upper bound of entry %d", j+1)
		}
	}
	return cataloguedSet(&sizedBox{b, size})
}

type box struct{ lower, upper vector }

func (*box) Size() int { return 0 }

type sizedBox struct {
	*box
	size int
}

func (b *sizedBox) Size() int { return b.size }

func everything() *box { return &box{vector{fill: math.Inf(-1)}, vector{fill: math.Inf(1)}} }

// unlessWeightless returns a term's minimisers, which are all points if its weight is 0.
func unlessWeightless(weight float64, minimisers capability.Set) capability.Set {
	if weight == 0 {
		return everything()
	}
	return minimisers
}

func (b *box) Project(x []float64) {
	for j, v := range x {
		x[j] = min(max(v, b.lower.at(j)), b.upper.at(j))
	}
}

func (b *box) metricProject(x, _ []float64) { b.Project(x) }

func (b *box) projectionJacobian(x []float64, _ float64) capability.LowRank {
	jacobian := multiple(1, len(x))
	for j, v := range x {
		if low, high := b.lower.at(j), b.upper.at(j); v < low || v > high || low == high {
			jacobian.Diagonal[j] = 0
		}
	}
	return jacobian
}

func (b *box) Coordinate(j int) capability.Coordinate {
	return capability.Coordinate{Lower: b.lower.at(j), Upper: b.upper.at(j)}
}

func (b *box) Form() capability.SetForm { return capability.SetForm{Separable: b} }

func (b *box) InMetric() capability.MetricProx { return b.metricProject }

func (b *box) Jacobian() capability.Jacobian { return b.projectionJacobian }

func (b *box) Recede(rates, _ []float64) (distance float64) {
	for j, rate := range rates {
		if rate > 0 && !math.IsInf(b.upper.at(j), 1) || rate < 0 && !math.IsInf(b.lower.at(j), -1) {
			distance = math.Hypot(distance, rate)
		}
	}
	return distance
}
