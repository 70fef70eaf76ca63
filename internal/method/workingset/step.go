package workingset

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// propose sets trial.x and move to the minimiser of the model plus the stepped terms.
// It returns the model's curvature along the move.
func (d *descent) propose() (expected float64) {
	if d.newton != nil {
		expected = d.newton.minimise(d)
	} else {
		model := d.memory.model(d.metric)
		if !d.public.separable() {
			d.coupled.minimise(d, model)
		} else {
			model.minimise(d.trial.x, &d.here, d.coordinates, false)
		}
		expected = d.measureMove(model)
	}
	if d.frame.Shift != nil {
		d.trial.x[d.frame.Pivot] -= simd.Dot(d.frame.Shift, d.move)
	}
	return expected
}

// measureMove sets the move from the trial, and returns the model's curvature along it.
func (d *descent) measureMove(model *lowRank) float64 {
	model.multiply(d.change, floats.SubTo(d.move, d.trial.x, d.here.x))
	return simd.Dot(d.move, d.change)
}

// advance takes one step, shortening it until it is safe, and reports whether one was.
func (d *descent) advance(ctx context.Context) (moved bool, err error) {
	if d.newton != nil && !d.loaded {
		if err := d.newton.load(ctx, d); err != nil {
			return false, err
		}
		d.loaded = true
	}
	d.steps++
	wantsHessian := d.newton != nil && d.newton.inStep() && !d.isLeastSquares()
	for range maxTrials {
		expected, last, overshot := d.propose(), 1.0, false
		if !(expected >= 0) {
			break
		}
		var met float64
		length, err := linesearch.Backtrack(maxTrials, func(length float64) (accepted bool, guess float64, err error) {
			d.shorten(length / last)
			last, err = length, d.evaluate(ctx, &d.trial, wantsHessian)
			met = simd.Dot(d.move, floats.SubTo(d.change, d.trial.gradient, d.here.gradient))
			accepted = d.acceptable(length, expected, met)
			overshot = !accepted && length == 1 && d.overshot(expected)
			// On a parabola, the guess is the best length.
			return accepted || overshot, max(length*length*expected/met, math.SmallestNonzeroFloat64), err
		})
		if length == 0 {
			return false, err
		}
		if !overshot {
			d.accept(length, expected, met)
			return expected > 0, nil
		}
	}
	return false, nil
}

func (d *descent) shorten(factor float64) {
	if factor == 1 {
		return
	}
	floats.Scale(factor, d.move)
	for k, from := range d.here.x {
		d.trial.x[k] = from + factor*(d.trial.x[k]-from)
	}
	d.trial.subgradient = d.trial.subgradient[:0]
}

// overshot reports whether a Newton step more than doubled the objective, and if so raises the damping.
// Such a step ran along directions in which the loss is straight, so no part of it is worth taking.
func (d *descent) overshot(expected float64) bool {
	excess := (d.trial.value - d.here.value) / (math.Abs(d.here.value) + math.Abs(d.scanned.objective))
	if d.newton == nil || !(excess > 1) {
		return false
	}
	d.damping.raise(excess * expected / d.moveSquared())
	return true
}

// moveSquared returns the move's squared length in the metric.
func (d *descent) moveSquared() (sum float64) {
	for j, v := range d.move {
		sum += d.metric[j] * v * v
	}
	return sum
}

// acceptable reports whether the trial lowers the objective. Where the change is lost in rounding it goes by slopes,
// as in Hager and Zhang's (2005) approximate Wolfe condition: the full step starts downhill by at least the
// expected dᵀHd, and the slope has grown by the sᵀy that was met.
func (d *descent) acceptable(length, expected, met float64) bool {
	const rounding, firstShare, mostGrowth = 1e-10, 1e-5, 1.9
	rise := d.rise()
	if math.Abs(rise) <= rounding*(math.Abs(d.here.value)+math.Abs(d.scanned.objective)+firstShare*math.Abs(d.firstObjective)) {
		return met <= mostGrowth*length*expected
	}
	return linesearch.Armijo{Decrease: expected}.Accepts(length, -rise) && !math.IsNaN(met)
}

// rise returns what the objective gains from here to the trial.
func (d *descent) rise() float64 {
	rise := d.trial.value - d.here.value
	if !d.public.separable() {
		from, _ := objective.Evaluate(d.public.stepped, d.here.x)
		to, _ := objective.Evaluate(d.public.stepped, d.trial.x)
		return rise + (to - from)
	}
	for k, c := range d.coordinates {
		rise += c.Value(d.trial.x[k]) - c.Value(d.here.x[k])
	}
	return rise
}

func (d *descent) accept(length, expected, met float64) {
	d.fall -= d.rise()
	d.here, d.trial = d.trial, d.here
	if d.newton == nil {
		d.memory.learn(d.move, d.change, length*length*expected)
		return
	}
	d.loaded = d.isLeastSquares()
	d.damping.learn(length, expected, met, d.moveSquared())
}
