package component

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// This file implements [capability.Receding].

func (f *l2) Recede(rates, _ []float64) float64 { return f.weight * norm(rates) }

func (f *lInf) Recede(rates, _ []float64) float64 { return f.weight * floats.Norm(rates, math.Inf(1)) }

func (f *groupL2) Recede(rates, _ []float64) float64 { return f.Value(rates) }

func (f *distance) Recede(rates, slack []float64) float64 {
	return f.weight * leavingRate(f.set, rates, slack)
}

func (f *indicator) Recede(rates, slack []float64) float64 { return f.wall(rates, slack) }

func (f *squaredDistance) Recede(rates, slack []float64) float64 { return f.support.wall(rates, slack) }

// wall is the recession function of a term that grows faster than the distance from its set.
func (f *nearSet) wall(rates, slack []float64) float64 {
	if f.weight > 0 && leavingRate(f.set, rates, slack) > 0 {
		return math.Inf(1)
	}
	return 0
}

// leavingRate returns how fast a point with these rates ends up leaving the set. A set of unknown shape
// counts as bounded, which can only overstate that.
func leavingRate(set Set, rates, slack []float64) float64 {
	sum := 0.0
	switch set := set.(type) {
	case capability.Receding:
		return set.Recede(rates, slack)
	case capability.Separable:
		for j, rate := range rates {
			if c := set.Coordinate(j); rate > 0 && !math.IsInf(c.Upper, 1) || rate < 0 && !math.IsInf(c.Lower, -1) {
				sum = math.Hypot(sum, rate)
			}
		}
	case capability.Affine:
		// Normals that were made orthonormal have rounding in place of their zeros.
		const rounding = 1e-14
		normals, _ := set.Equations()
		for _, normal := range normals {
			if math.Abs(simd.Dot(normal, rates)) > rounding*norm(rates) {
				sum = math.Hypot(sum, rateAcross(normal, rates, slack))
			}
		}
	default:
		return norm(rates)
	}
	return sum
}

func (h *halfspace) Recede(rates, slack []float64) float64 {
	return max(0, rateAcross(h.edge.normal, rates, slack))
}

// rateAcross returns normalᵀrates, or 0 if the slack could explain it.
func rateAcross(normal, rates, slack []float64) float64 {
	rate, allowed := simd.Dot(normal, rates), 0.0
	for j, a := range normal {
		allowed += math.Abs(a) * slack[j]
	}
	if math.Abs(rate) <= allowed {
		return 0
	}
	return rate
}
