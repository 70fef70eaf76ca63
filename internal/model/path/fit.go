package path

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	// patience is in how many more rounds a fit should be expected to end, or it asks for a new Hessian.
	patience = 4
	// maxTries is how many steps with its own Hessian a fit may take before it is left to the next stage.
	maxTries = 50
	// maxPairs is how many secant pairs correct a borrowed Hessian.
	maxPairs = 4
	// cautionFactor is the step of Levenberg and Marquardt's rule for the damping.
	cautionFactor = 3
)

// evaluation is the loss at a point of a working set. Its slices are never changed, so fits may share them.
type evaluation struct {
	x, gradient []float64
	// size may be that of an earlier point, unless exact.
	size          []float64
	exact         bool
	loss, heldOut float64
}

// fit is one λ of a chain, while it is being worked on.
type fit struct {
	place  int
	lambda float64
	// evaluation is at the accepted point. Its x is nil if the trial is to be accepted whatever it gives.
	evaluation
	// trial is the point to evaluate next: the share length of the way to target, where the model predicts
	// a fall by decrease. It is nil while the fit needs a step.
	trial, target    []float64
	length, decrease float64
	// residual is at the accepted point, and rate is its ratio to the one before.
	residual, rate float64
	// caution multiplies the damping. It grows when a step has to be cut, and falls back when steps succeed.
	caution float64
	pairs   []pair
	tries   int
	// slow asks for a new Hessian. done reports a fit that is only kept for others to start from.
	slow, done bool
	// scan is the last round's, and clear reports that it drew no variable into the working set.
	scan  []float64
	clear bool
}

// pair is a step and the change in the gradient over it.
type pair struct{ step, change []float64 }

func newFit(place int, lambda float64) *fit {
	return &fit{place: place, lambda: lambda, residual: 1, rate: 1, caution: 1}
}

// restartAt makes x the trial, and forgets all that was measured.
func (f *fit) restartAt(x []float64) {
	f.evaluation, f.trial, f.pairs, f.tries = evaluation{}, x, nil, 0
}

// latest returns the best guess at the answer.
func (f *fit) latest() []float64 {
	if f.x != nil {
		return f.x
	}
	return f.trial
}

// expected returns the residual that the trial is likely to have.
func (f *fit) expected() float64 { return f.residual * f.rate }

// receive takes the evaluation of the trial. It reports whether the trial was accepted; if not, it backs off.
func (f *fit) receive(e evaluation, local solver, noise float64) bool {
	usable := finite(e.loss + floats.Sum(e.gradient) + floats.Sum(e.size))
	if f.x == nil {
		if usable {
			f.evaluation, f.trial = e, nil
		} else {
			f.tries = maxTries + 1
		}
		return usable
	}
	before := f.lambda * local.value(f.x)
	fall := f.loss - e.loss + before - f.lambda*local.value(e.x)
	armijo := linesearch.Armijo{Decrease: f.decrease, Noise: noise + valueRounding*(math.Abs(f.loss)+math.Abs(before))}
	if !usable || !armijo.Accepts(f.length, fall) {
		// The minimum of the parabola through what is known, kept between a tenth and a half of the way.
		shrink := f.length * f.decrease / (2 * (f.length*f.decrease - fall))
		if !(shrink > 0.1) {
			shrink = 0.1
		}
		f.aim(f.length * min(shrink, 0.5))
		f.slow, f.rate, f.caution = true, 1, f.caution*cautionFactor*cautionFactor
		return false
	}
	if f.length == 1 {
		f.caution = max(1, f.caution/cautionFactor)
	}
	f.pairs = append(f.pairs[max(0, len(f.pairs)+1-maxPairs):], pair{difference(e.x, f.x), difference(e.gradient, f.gradient)})
	if !e.exact {
		e.size = f.size
	}
	f.evaluation, f.trial = e, nil
	return true
}

// adopt moves the fit to a neighbour's point if that is better at its own λ. Where the fits are far apart, as near
// separation, this follows the path in place of leaping along it.
func (f *fit) adopt(neighbour *fit, local solver) {
	objective := func(e evaluation) float64 { return e.loss + f.lambda*local.value(e.x) }
	if f.slow && f.x != nil && neighbour.x != nil && objective(neighbour.evaluation) < objective(f.evaluation) {
		f.evaluation, f.exact = neighbour.evaluation, false
		f.trial, f.pairs, f.caution = nil, nil, neighbour.caution
	}
}

func difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

// aim sets the trial. A full step is the target itself, whose zeros and bounds are exact.
func (f *fit) aim(length float64) {
	f.length, f.trial = length, f.target
	if length < 1 {
		f.trial = difference(f.target, f.x)
		floats.AddScaledTo(f.trial, f.x, length, f.trial)
	}
}

// correct applies the BFGS update for each pair to a full Hessian.
func (f *fit) correct(hessian []float64) {
	// A pair whose curvature differs from the model's by more than this factor is mostly rounding or a kink.
	const mostChange = 100
	m := len(f.x)
	image := make([]float64, m)
	for _, p := range f.pairs {
		simd.MulRows(image, hessian, m, p.step)
		modelled, measured := simd.Dot(image, p.step), simd.Dot(p.change, p.step)
		if !(measured > modelled/mostChange && measured < modelled*mostChange) {
			continue
		}
		for i := range m {
			row := hessian[i*m : (i+1)*m]
			diagonal := row[i]
			simd.Axpy(row, p.change[i]/measured, p.change)
			simd.Axpy(row, -image[i]/modelled, image)
			row[i] = max(row[i], diagonal/(mostChange*mostChange))
		}
	}
}
