package certificate

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Gap is the evidence for a duality gap, beside a [Tally]. The owners' add up.
//
// The gap bounds the objective's error and not the point's. It serves a problem with so many nearly flat
// directions, as an image has, that no first-order method brings every one of them to rest.
type Gap struct {
	// slack is how far the terms' tangents lie below them at X, and size is what that is measured against.
	slack, size float64
	// convexity is a least curvature of the objective in each variable.
	convexity []float64
}

// Layout names the fields of a gap among n variables. Reading them gives it its storage.
func (g *Gap) Layout(f *round.Fields, n int) {
	f.Number(&g.slack, &g.size)
	f.Vector(n, &g.convexity)
}

// AddPair adds a term that has the subgradient y at point, and whose argument at X is image.
func (g *Gap) AddPair(term component.Term, image, point, y []float64) {
	tangent, parts := 0.0, 0.0
	for i, z := range image {
		tangent, parts = tangent+y[i]*(z-point[i]), parts+math.Abs(y[i]*z)
	}
	if capability.FormOf(term).Set != nil {
		g.slack += math.Abs(tangent)
		return
	}
	value := term.Value(image)
	g.slack += math.Abs(value - term.Value(point) - tangent)
	// A far-out kink inflates only the one, and an offset in X only the other.
	g.size += min(math.Abs(value), parts)
}

// AddConvexity notes a term that curves by that much in variable j alone.
func (g *Gap) AddConvexity(j int, curvature float64) { g.convexity[j] += curvature }

// DualityGap bounds, relatively, how much lower the objective is at any point that differs from X by no more than
// X's largest entry, in units (Nesterov's restricted gap, 2007). Along the variables that curve, it holds at any distance.
func (v Verdict) DualityGap(g *Gap) float64 {
	p, gap := v.proposal, g.slack
	radius := max(p.largest(p.X), p.Length)
	for j, slope := range v.Imbalance {
		if slope != 0 {
			gap += min(slope*slope/(2*g.convexity[j]), math.Abs(slope)*radius/p.unit(j))
		}
	}
	if v.Ray != nil {
		return math.Inf(1)
	}
	return orInfinite(relative(gap, g.size))
}
