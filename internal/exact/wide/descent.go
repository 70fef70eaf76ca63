package wide

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/exact/local"
	"github.com/ringsolve/ringsolve/internal/kernel"
	"github.com/ringsolve/ringsolve/internal/objective"
	"github.com/ringsolve/ringsolve/internal/trait"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const (
	// maxSteps bounds the steps between two scans, and maxTrials the rounds of one step.
	maxSteps, maxTrials = 50, 30
	// A cycle ends once it has cut the subgradient by this much: less if its working set is partial.
	partialCut, fullCut = 0.1, 1e-3
)

// point is a place in the working set, and what the smooth terms are there.
type point struct {
	x     []float64
	total stepTotal
	// gradient is centred if the columns are, and value is the smooth terms'.
	gradient []float64
	value    float64
	// subgradient is one of the stepped terms, unless it is empty. It is found only if they are coupled,
	// and then holds at points within miss of x, relative to x's length.
	subgradient []float64
	miss        float64
}

// coupledResidual returns the whole subgradient's largest entry, relative to its size.
func (p *point) coupledResidual(gradient, size []float64) float64 {
	if len(p.subgradient) == 0 {
		return 1
	}
	residual := p.miss
	for j, v := range p.subgradient {
		if left := gradient[j] + v; left != 0 {
			residual = max(residual, math.Abs(left)/(size[j]+math.Abs(v)))
		}
	}
	return min(residual, 1)
}

// descent minimises over one working set after another.
type descent struct {
	*method
	set workingSet
	// These are the scan's and the public terms' vectors, on the working set.
	coordinates  []trait.Coordinate
	size, metric []float64
	frame        local.Frame
	// selected reports that the sites know the working set.
	selected bool

	here, trial point
	// move is the step from here, in the centred variables. change is what it does to the gradient.
	move, change []float64

	// Exactly one of newton and memory models the smooth terms.
	newton *newtonModel
	memory memory
	// damping is the multiple of the metric that newton adds to its Hessian.
	damping float64
	coupled coupledSolver
	// firstForce is the length of the first coupled step, in the metric.
	firstForce float64
}

// run moves the method's point, by steps within the set.
func (d *descent) run(ctx context.Context, set workingSet) error {
	if err := d.open(ctx, set); err != nil {
		return err
	}
	cut := fullCut
	if set.partial {
		cut = partialCut
	}
	_, first := d.measure()
	for range maxSteps {
		moved, err := d.advance(ctx)
		if err != nil {
			return err
		}
		if !moved {
			d.memory.forget()
			break
		}
		residual, length := d.measure()
		if residual <= d.goal/2 || length < cut*first && d.mayRescan(length/first) || d.watch.vast(d.here.value) {
			break
		}
	}
	for k, j := range set.variables {
		d.x[j] = d.here.x[k]
	}
	return nil
}

// mayRescan holds a Newton cycle on while its last, fastest steps are near.
func (d *descent) mayRescan(cut float64) bool {
	return d.newton == nil || d.set.partial || d.scanned.residual*cut > 1e-4
}

func (d *descent) open(ctx context.Context, set workingSet) error {
	s, k := &d.scanned, len(set.variables)
	d.memory.carry(d.set.variables, set.variables)
	d.set, d.selected = set, false
	d.size, d.metric = gather(d.size, s.size, set.variables), gather(d.metric, s.curvature, set.variables)
	d.coordinates = d.coordinates[:0]
	for _, j := range set.variables {
		d.coordinates = append(d.coordinates, d.public.coordinates[j])
	}
	if d.shift != nil { // the intercept is never at rest, so it is last in every working set
		d.frame = local.Frame{Pivot: k - 1, Shift: gather(d.frame.Shift, d.shift, set.variables)}
	}
	d.here.x, d.here.gradient = gather(d.here.x, d.x, set.variables), gather(d.here.gradient, s.gradient, set.variables)
	d.here.value = s.total[0]
	d.trial.x, d.move, d.change = zeros(d.trial.x, k), zeros(d.move, k), zeros(d.change, k)
	d.newton = nil
	if !d.public.separable() {
		return d.coupled.open(d.public.stepped, d.metric)
	}
	if !d.hessianPays(k) {
		return nil
	}
	d.newton = &newtonModel{constant: d.isLeastSquares()}
	d.memory.forget()
	if err := d.evaluate(ctx, &d.here, true); err != nil {
		return err
	}
	d.newton.load(d.here.total, d.frame, k)
	return nil
}

func (d *descent) isLeastSquares() bool {
	p := d.problem
	return p.Model != nil && p.Private.Terms == 0 && p.Model.Loss.Name() == component.LeastSquares().Name()
}

// evaluate makes one round at p.x.
func (d *descent) evaluate(ctx context.Context, p *point, withHessian bool) error {
	k := len(p.x)
	op, args := opStep, p.x
	if !d.selected {
		op, args = opSelect, make([]float64, k, 2*k)
		for at, j := range d.set.variables {
			args[at] = float64(j)
		}
		args, d.selected = append(args, p.x...), true
	}
	p.total = zeros(p.total, stepLength(k, withHessian))
	if err := d.sum(ctx, op, args, p.total); err != nil {
		return err
	}
	p.value, p.gradient = p.total[0], append(p.gradient[:0], p.total.gradient(k)...)
	d.frame.PullGradient(p.gradient)
	return nil
}

// measure returns the residual on the working set, and the subgradient's length. The length of a
// coupled one is unknown, which leaves the cycle to run on.
func (d *descent) measure() (residual, length float64) {
	if d.public.separable() {
		return separableResidual(d.coordinates, d.here.x, d.here.gradient, d.size, d.metric)
	}
	return d.here.coupledResidual(d.here.gradient, d.size), math.NaN()
}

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
		floats.SubTo(d.move, d.trial.x, d.here.x)
		model.multiply(d.change, d.move)
		promise = kernel.Dot(d.move, d.change)
	}
	if d.frame.Shift != nil {
		d.trial.x[d.frame.Pivot] -= kernel.Dot(d.frame.Shift, d.move)
	}
	return promise
}

// advance takes one step, shortening it until it is safe, and reports whether one was.
func (d *descent) advance(ctx context.Context) (moved bool, err error) {
	promise, length := d.propose(), 1.0
	if !(promise >= 0) {
		return false, nil
	}
	wantsHessian := d.newton != nil && !d.newton.constant
	for range maxTrials {
		if err := d.evaluate(ctx, &d.trial, wantsHessian); err != nil {
			return false, err
		}
		floats.SubTo(d.change, d.trial.gradient, d.here.gradient)
		bend := kernel.Dot(d.move, d.change)
		if d.acceptable(length*promise, bend) {
			d.accept(length, promise)
			return promise > 0, nil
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

// acceptable reports whether the trial lowers the objective. Where the change is lost in rounding it goes
// by slopes: the step starts downhill by at least promise, and the slope grows by bend.
func (d *descent) acceptable(promise, bend float64) bool {
	const sufficient, rounding = 1e-4, 1e-10
	rise := d.trial.value - d.here.value + d.steppedRise()
	noise := rounding * (math.Abs(d.here.value) + math.Abs(d.scanned.objective) + floorShare*d.watch.scale)
	if math.Abs(rise) <= noise {
		return bend <= 1.9*promise
	}
	return rise <= -sufficient*promise && !math.IsNaN(bend)
}

// steppedRise returns what the stepped terms gain from here to the trial.
func (d *descent) steppedRise() float64 {
	if !d.public.separable() {
		from, _ := objective.Evaluate(d.public.stepped, d.here.x)
		to, _ := objective.Evaluate(d.public.stepped, d.trial.x)
		return to - from
	}
	rise := 0.0
	for k, c := range d.coordinates {
		rise += c.Value(d.trial.x[k]) - c.Value(d.here.x[k])
	}
	return rise
}

func (d *descent) accept(length, promise float64) {
	d.here, d.trial = d.trial, d.here
	if d.newton == nil {
		d.memory.learn(d.move, d.change, length*length*promise)
		return
	}
	if !d.newton.constant {
		d.newton.load(d.here.total, d.frame, len(d.move))
	}
	if d.damping /= 30; length < 1 {
		d.damping = max(30*d.damping, 1e-4) / length
	}
}
