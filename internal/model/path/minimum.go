package path

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// A loss that can separate may fall for ever along variables that no term holds, while its gradient fades
// below any tolerance and a borrowed Hessian shows no step. Whether it does is the same at every λ. So one fit of each
// fold must show a minimum by Newton's step from its own Hessian, before any is certified.

// loose returns the variables along which a fit could run away unseen. A lone intercept cannot: its
// slopes would all have one sign, and so a residual of 1.
func (s *space) loose() []int {
	if !s.traits.MaySeparate() {
		return nil
	}
	if s.sparse == nil {
		return s.all
	}
	held := s.sparse.null().coordinates
	loose := slices.DeleteFunc(slices.Clone(s.all), func(j int) bool { return finite(held[j].Upper - held[j].Lower) })
	if intercept, ok := s.Problem.Variables.SoleIntercept(); ok && slices.Equal(loose, []int{intercept}) {
		return nil
	}
	return loose
}

// showsMinimum reports whether a fit that is otherwise certified shows that the chain has one.
// If it shows that there may be none, the chain leaves all its fits to the next stage.
func (c *chain) showsMinimum(ctx context.Context, f *fit) bool {
	own, _ := c.anchors.around(f.place)
	if !slices.Equal(own.x, f.x) || own.shared {
		return false
	}
	q, target := &quadratic{centre: f.x, gradient: f.gradient, size: f.size, hessian: own.hessian}, slices.Clone(f.x)
	if c.curvesAlongDoubted(own.hessian) && c.local.minimise(ctx, q, false, f.lambda, target) &&
		c.relativeMove(f.x, target) <= math.Sqrt(c.tolerance) {
		c.doubted = nil
		return true
	}
	c.giveUp()
	return false
}

// curvesAlongDoubted reports whether the Hessian has kept enough digits along them for a step to be seen.
func (c *chain) curvesAlongDoubted(hessian []float64) bool {
	const worstCondition = 1e10
	var places []int
	for _, j := range c.doubted {
		if k, found := slices.BinarySearch(c.variables, j); found {
			places = append(places, k)
		}
	}
	var block []float64
	for _, k := range places {
		if hessian[k*len(c.variables)+k] < c.units[k]*c.units[k]/worstCondition {
			return false
		}
		block = append(block, gather(hessian[k*len(c.variables):], places)...)
	}
	return simd.Cholesky(block, len(places)) < worstCondition
}
