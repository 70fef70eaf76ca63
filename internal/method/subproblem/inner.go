package subproblem

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// balanceAt returns the gradient of the augmented Lagrangian at d, less its kinks and its proximal term.
func (r *run) balanceAt(d []float64) balance {
	b, m := newBalance(r.n), r.model
	for j, unit := range r.units {
		b.sum[j] = m.Gradient[j] + simd.Dot(m.Hessian[j*r.n:(j+1)*r.n], d) + m.Damping*unit*unit*d[j]
		b.size[j] = max(r.size[j], math.Abs(b.sum[j]))
	}
	r.addSmooth(b, r.point(d))
	for _, block := range r.blocks {
		dual, _ := block.split(d)
		b.addDual(block, dual)
	}
	return b
}

// proximalAt is balanceAt with the proximal term.
func (r *run) proximalAt(d []float64) balance {
	b := r.balanceAt(d)
	for j, unit := range r.units {
		b.sum[j] += r.proximal * r.curvature * unit * unit * (d[j] - r.anchor[j])
	}
	return b
}

// minimiseInner takes Newton steps on the augmented Lagrangian, and returns how many.
func (r *run) minimiseInner(ctx context.Context, tolerance float64) (int, error) {
	const maxSteps = 60
	last := math.Inf(1)
	for steps := 1; steps < maxSteps; steps++ {
		if err := ctx.Err(); err != nil {
			return steps, err
		}
		target := r.newtonPoint()
		length := r.search(target)
		r.d = r.towards(target, length)
		left := r.imbalance(r.proximalAt(r.d), r.model.X, r.d)
		floats.Sub(target, r.d)
		// Near rounding a step stops helping, whatever the tolerance.
		stuck := left > last/2 && (length == 1 && left < roughly || r.Length(target) < goal/10*r.Length(r.d))
		if !(left > tolerance) || length == 0 || stuck {
			return steps, nil
		}
		last = left
	}
	return maxSteps, nil
}

func (r *run) towards(target []float64, length float64) []float64 {
	d := slices.Clone(target)
	if length < 1 {
		for j, from := range r.d {
			d[j] = from + length*(target[j]-from)
		}
	}
	return d
}

// newtonPoint minimises the expansion about d of the smooth share, plus the kinks and bounds.
func (r *run) newtonPoint() []float64 {
	// A variable with no curvature gets this much, so that its step is vast but finite.
	const flat = 1e-14
	n, m := r.n, r.model
	if r.hessian == nil {
		r.hessian, r.factor = matrix.Allocate[float64](n*n), matrix.Allocate[float64](n*n)
	}
	hessian := r.hessian
	copy(hessian, m.Hessian)
	if len(r.blocks) > 0 {
		for _, b := range r.blocks {
			b.addHessian(hessian, r.d)
		}
		simd.Symmetrise(hessian, n)
	}
	if smooth := r.smoothHessian(r.point(r.d)); smooth != nil {
		floats.Add(hessian, smooth)
	}
	coordinates := make([]capability.Coordinate, n)
	for j, unit := range r.units {
		diagonal := &hessian[j*n+j]
		*diagonal += r.coordinates[j].Square + (m.Damping+r.proximal*r.curvature)*unit*unit
		if !(*diagonal > flat*flat*r.curvature*unit*unit) {
			*diagonal = flat * r.curvature * unit * unit
		}
		coordinates[j] = shifted(shifted(r.coordinates[j], m.X[j]), r.d[j])
	}
	b, step := r.proximalAt(r.d), make([]float64, n)
	activeset.Solve(activeset.Problem{Hessian: hessian, Gradient: b.sum, Size: b.size, Coordinates: coordinates, Scratch: r.factor, Order: m.Order}, step)

	target := make([]float64, n)
	for j, c := range r.coordinates {
		target[j] = unshifted(shifted(c, m.X[j]), r.d[j], step[j])
	}
	return target
}

// search returns how far to go towards target. It works on slopes, since near the minimum
// the changes in value are lost in rounding.
func (r *run) search(target []float64) float64 {
	step := slices.Clone(target)
	floats.Sub(step, r.d)
	// The kinks lie below their chord, so its slope stands in for theirs.
	chord := 0.0
	for j, c := range r.coordinates {
		kink := c.Kink - r.model.X[j]
		if from, to := r.d[j]-kink, target[j]-kink; from*to > 0 {
			chord += math.Copysign(c.Abs, from) * step[j]
		} else {
			chord += c.Abs * (math.Abs(to) - math.Abs(from))
		}
	}
	slope := func(length float64) (float64, float64) {
		return simd.Dot(r.proximalAt(r.towards(target, length)).sum, step) + chord, 0
	}
	atStart, _ := slope(0)
	middle, _ := slope(0.5)
	atEnd, _ := slope(1)
	// The slope rises, so its values at the middle and the end bound the whole change.
	if atStart < 0 && middle+atEnd <= 0 {
		return 1
	}
	return linesearch.Exact{Flat: 0.05, Longest: 1, Short: true}.Search(atStart, slope)
}
