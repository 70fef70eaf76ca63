package workingset

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// propose sets trial.x and move to the minimiser of the model plus the stepped terms.
// It returns the model's curvature along the move.
func (d *descent) propose() (promise float64) {
	if d.newton != nil {
		promise = d.newton.minimise(d)
	} else {
		model := d.memory.model(d.metric)
		if !d.public.separable() {
			d.coupled.minimise(d, model)
		} else {
			model.minimiseSeparable(d.trial.x, &d.here, d.coordinates)
		}
		promise = d.measureMove(model)
	}
	if d.frame.Shift != nil {
		d.trial.x[d.frame.Pivot] -= simd.Dot(d.frame.Shift, d.move)
	}
	return promise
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
	promise, length := d.propose(), 1.0
	if !(promise >= 0) {
		return false, nil
	}
	wantsHessian := d.newton != nil && d.newton.inStep() && !d.isLeastSquares()
	for range maxTrials {
		if err := d.evaluate(ctx, &d.trial, wantsHessian); err != nil {
			return false, err
		}
		floats.SubTo(d.change, d.trial.gradient, d.here.gradient)
		bend := simd.Dot(d.move, d.change)
		if d.acceptable(length*promise, bend) {
			d.accept(length, promise, bend)
			return promise > 0, nil
		}
		if d.newton != nil && length == 1 && d.isWild(promise) {
			promise = d.propose()
			continue
		}
		// On a parabola, this share of the step is the best.
		shorter := 0.1
		if best := length * promise / bend; best > shorter {
			shorter = min(best, 0.5)
		}
		length *= shorter
		floats.Scale(shorter, d.move)
		for k, from := range d.here.x {
			d.trial.x[k] = from + shorter*(d.trial.x[k]-from)
		}
		d.trial.subgradient = d.trial.subgradient[:0]
	}
	return false, nil
}

// isWild reports whether the trial more than doubled the objective, and if so raises the damping.
// Such a step ran along directions in which the loss is straight, so no part of it is worth taking.
func (d *descent) isWild(promise float64) bool {
	excess := (d.trial.value - d.here.value) / (math.Abs(d.here.value) + math.Abs(d.scanned.objective))
	if excess > 1 {
		d.damping.raise(excess * promise / d.moveSquared())
	}
	return excess > 1
}

// moveSquared returns the move's squared length in the metric.
func (d *descent) moveSquared() (sum float64) {
	for j, v := range d.move {
		sum += d.metric[j] * v * v
	}
	return sum
}

// acceptable reports whether the trial lowers the objective. Where the change is lost in rounding it goes
// by slopes: the step starts downhill by at least promise, and the slope grows by bend.
func (d *descent) acceptable(promise, bend float64) bool {
	const sufficient, rounding = 1e-4, 1e-10
	rise := d.rise()
	noise := rounding * (math.Abs(d.here.value) + math.Abs(d.scanned.objective) + floorShare*d.watch.scale)
	if math.Abs(rise) <= noise {
		return bend <= 1.9*promise
	}
	return rise <= -sufficient*promise && !math.IsNaN(bend)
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

func (d *descent) accept(length, promise, bend float64) {
	d.fall -= d.rise()
	d.here, d.trial = d.trial, d.here
	if d.newton == nil {
		d.memory.learn(d.move, d.change, length*length*promise)
		return
	}
	d.loaded = d.isLeastSquares()
	d.damping.learn(length, promise, bend, d.moveSquared())
}
