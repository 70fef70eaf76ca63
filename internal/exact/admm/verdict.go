package admm

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/result"
)

// watch looks for proof that a problem has no solution.
type watch struct {
	// feasible reports that some point was within rounding of every set.
	feasible bool
	// last is x at the last milestone, and stride how far it had come from the one before, in units.
	last   []float64
	stride float64
	// near is the first x that was nearly optimal.
	near []float64
}

const noCommonPoint = "the constraints have no point in common, as a weighted sum of their normals shows; loosen or remove one"

// judge returns a verdict and its cause, or nothing.
func (w *watch) judge(ctx context.Context, c *course, p progress) (result.Status, string, error) {
	// The sets count as apart if any common point is this much further off than they are, and far beyond x.
	const conclusive, beyond = 1e9, 100
	if !p.checked {
		return "", "", nil
	}
	reach := largest(c.x, c.unit)
	if p.violation > c.tolerance && p.clearance > conclusive*p.stray && p.clearance > beyond*max(1, reach) {
		return result.Infeasible, noCommonPoint, nil
	}
	w.feasible = w.feasible || p.stray <= 1e-7 && p.violation <= 1e-7
	cause, err := w.unbounded(ctx, c, p, reach)
	if cause == "" {
		return "", "", err
	}
	return result.Unbounded, cause, err
}

func (w *watch) unbounded(ctx context.Context, c *course, p progress, reach float64) (string, error) {
	since := func(from []float64) []float64 { return floats.SubTo(make([]float64, c.n), c.x, from) }
	if w.near == nil && p.worst() <= 1e3*c.tolerance {
		w.near = slices.Clone(c.x)
	}
	if c.fading && p.worst() <= c.tolerance {
		// A gradient that fades along with the loss meets any tolerance, at no minimum.
		return c.follow(ctx, c.x, since(w.near), 1e-4)
	}
	if !p.milestone {
		return "", nil
	}
	if w.last == nil {
		w.last = slices.Clone(c.x)
		return "", nil
	}
	direction, before := since(w.last), w.stride
	copy(w.last, c.x)
	w.stride = largest(direction, c.unit)
	if !w.feasible || w.stride < 0.5*before || w.stride < 1e-3*reach || before == 0 {
		return "", nil
	}
	cause, err := c.follow(ctx, c.x, direction, 1e-7)
	if cause == "" && err == nil && c.fading {
		return c.follow(ctx, c.x, c.x, 1e-9)
	}
	return cause, err
}
