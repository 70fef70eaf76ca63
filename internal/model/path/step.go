package path

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

const (
	// stepFactor is by how much, as a multiple of the tolerance, Newton's step may still move a certified fit.
	// A small gradient alone could hide a fit that is running away.
	stepFactor = 100
	// damping regularises a Hessian in proportion to the residual (Li, Fukushima, Qi and Yamashita), so that a
	// flat direction gives a long step and not a vast one, and the convergence stays quadratic.
	damping = 1e-2
	// goodRate is the convergence up to which a fit can do without corrections to its Hessian.
	goodRate = 0.2
)

// stepAll aims and judges each fit whose trial was accepted.
func (c *chain) stepAll(ctx context.Context, hessian *scratch) error {
	var guess []float64
	for i, f := range c.fits {
		if i > 0 && !f.done && f.scan == nil {
			f.adopt(c.fits[i-1], c.local)
		}
		if f.trial != nil || f.done || f.tries > maxTries || ctx.Err() != nil {
			continue
		}
		q, same := c.model(f, hessian)
		if !c.step(ctx, f, q, same, guess) {
			continue
		}
		if c.isQuadratic() {
			guess = f.target
		}
		if !c.judge(f, q) {
			continue
		}
		if len(c.doubted) > 0 {
			hessian.holds = blend{}
			if !c.showsMinimum(ctx, f) {
				continue
			}
		}
		if err := c.finish(ctx, f, q); err != nil {
			return err
		}
	}
	return nil
}

// finish records a certified fit. The root sets the values of λ.
func (c *chain) finish(ctx context.Context, f *fit, q *quadratic) error {
	r := record{
		point: c.uncentred(c.variables, f.x), objective: f.loss + f.lambda*c.local.value(f.x), heldOut: f.heldOut, residual: f.residual,
	}
	f.done, f.trial, f.pairs = true, nil, nil
	if !c.atRoot() {
		c.certify(c.fold, f.place, r)
		return nil
	}
	gradient := f.scan
	if c.dense {
		gradient = f.gradient
	}
	if err := c.beginAt(ctx, r, q, gradient); err != nil {
		return err
	}
	f.lambda = c.lambdas[0]
	c.renewSolver()
	return nil
}

// scratch is where a chain makes its fits' Hessians.
type scratch struct {
	entries []float64
	// holds is the blend in entries, unless that has been changed for one fit.
	holds blend
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

func (s *scratch) release() {
	s.holds = blend{}
	scratches.Put(s)
}

// model returns a fit's quadratic model, and whether its Hessian is that of the model before.
func (c *chain) model(f *fit, hessian *scratch) (q *quadratic, same bool) {
	q = &quadratic{centre: f.x, gradient: f.gradient, size: f.size, hessian: c.anchors[0].hessian}
	if c.isQuadratic() {
		return q, true
	}
	hessian.entries = slices.Grow(hessian.entries[:0], len(q.hessian))[:len(q.hessian)]
	q.hessian = hessian.entries
	b := c.anchors.blendAt(f.place, f.x, c.units)
	// A large factorisation costs more than the rounds that it saves, so fits that are doing well share one.
	if len(c.units) > fewVariables && f.rate <= goodRate && f.caution == 1 && c.traits.Shape != datafit.LinearTails {
		b = b.rounded()
		if b == hessian.holds {
			return q, true
		}
		b.write(q.hessian)
		hessian.holds = b
		return q, false
	}
	b.write(q.hessian)
	hessian.holds = blend{}
	f.correct(q.hessian)
	for j, unit := range c.units {
		q.hessian[j*len(c.units)+j] += damping * f.caution * min(1, f.expected()) * f.size[j] * unit / c.length
	}
	return q, false
}

// step aims a fit at the minimiser of its model, which the search for begins at guess, if any.
func (c *chain) step(ctx context.Context, f *fit, q *quadratic, sameHessian bool, guess []float64) bool {
	if guess == nil {
		guess = f.x
	}
	f.target = slices.Clone(guess)
	if !c.local.minimise(ctx, q, sameHessian, f.lambda, f.target) {
		f.tries = maxTries + 1
		return false
	}
	f.decrease = max(0, f.lambda*(c.local.value(f.x)-c.local.value(f.target))-simd.Dot(f.gradient, difference(f.target, f.x)))
	f.aim(1)
	return true
}

// judge measures a fit that has just been aimed, and reports whether its point is certified.
func (c *chain) judge(f *fit, q *quadratic) bool {
	residual := c.local.residual(q, f.lambda)
	distance := residual
	if !c.isQuadratic() {
		distance = max(residual, c.relativeMove(f.x, f.target)/stepFactor)
	}
	f.rate = min(1, distance/f.residual)
	f.slow = distance*math.Pow(f.rate, patience) > c.tolerance
	if c.isQuadratic() {
		f.rate, f.slow = 0, false
		f.tries++
	}
	f.residual = distance
	return distance <= c.tolerance && f.exact && (c.dense || f.clear)
}

// relativeMove measures a step in units, against a typical margin and the point. A centred intercept is only an offset.
func (c *chain) relativeMove(from, to []float64) float64 {
	var move, reach float64
	for j, unit := range c.units {
		move = max(move, math.Abs(to[j]-from[j])*unit)
		if c.centre == nil || !c.Problem.Variables.IsIntercept(c.variables[j]) {
			reach = max(reach, math.Abs(from[j])*unit)
		}
	}
	return move / (c.length + reach)
}
