package admm

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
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

const (
	noCommonPoint = "the constraints have no point in common, as a weighted sum of their normals shows; loosen or remove one"
	stalled       = "the residuals have stopped falling above the tolerance; loosen it, or look for constraints that only just meet"
)

// judge returns a verdict and its cause, or nothing. Unbounded holds only if the sets have a common point.
func (w *watch) judge(ctx context.Context, c *course, p progress) (driver.Status, string, error) {
	// Beyond nearby units, the rounding of x could hide a gap between sets.
	const inside, nearby = 1e-9, 1e4
	if !p.checked {
		return "", "", nil
	}
	if c.apart(p) {
		return driver.Infeasible, noCommonPoint, nil
	}
	reach := largest(c.x, c.unit)
	w.feasible = w.feasible || max(p.stray, p.violation) <= inside && reach <= nearby
	cause, err := w.unbounded(ctx, c, p, reach)
	if cause == "" {
		return "", "", err
	}
	return driver.Unbounded, cause, err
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
	if w.stride < 0.5*before || w.stride < 1e-3*reach || before == 0 {
		return "", nil
	}
	cause, err := c.follow(ctx, c.x, direction, 1e-7)
	if cause == "" && err == nil && c.fading {
		return c.follow(ctx, c.x, c.x, 1e-9)
	}
	return cause, err
}

// doubt holds a verdict back while the sets alone are tried for a common point.
// An objective that falls for ever takes x too far out to show whether they have one.
func (m *method) doubt(it *driver.Iterate) {
	it.Unsettled = true
	m.doubted, m.role, m.course = *it, setsAlone, nil
	it.Verdict, it.Message = "", ""
}

// meet makes one cycle on the sets alone. The iterate stays the doubted one.
func (m *method) meet(ctx context.Context) (driver.Iterate, error) {
	c, it := m.course, m.doubted
	it.Cycle = m.cycle
	p, err := c.advance(ctx, true)
	switch {
	case err != nil || p.violation <= c.tolerance:
	case c.apart(p):
		it.Verdict, it.Message = driver.Infeasible, noCommonPoint
	case c.exhausted():
		it.Verdict, it.Message = driver.Limit, stalled
	default:
		it.Verdict, it.Message = "", ""
	}
	return it, err
}

// apart reports proof that the sets have no common point: any would be far further off than they are, and far beyond x.
func (c *course) apart(p progress) bool {
	const conclusive, beyond = 1e9, 100
	return p.violation > c.tolerance && p.clearance > conclusive*p.stray && p.clearance > beyond*max(1, largest(c.x, c.unit))
}
