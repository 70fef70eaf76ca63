package workingset

import (
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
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
	coordinates  []capability.Coordinate
	size, metric []float64
	frame        subproblem.Frame
	// selected reports that the sites know the working set.
	selected bool

	here, trial point
	// move is the step from here, in the centred variables. change is what it does to the gradient.
	move, change []float64

	// Exactly one of newton and memory models the smooth terms.
	newton newtonModel
	memory memory
	// loaded reports that newton has the Hessian at here.
	loaded  bool
	damping damping
	coupled coupledSolver
	// firstForce is the length of the first coupled step, in the metric.
	firstForce float64
	// steps counts those of all cycles. fall is how much the last cycle's lowered the smoothed objective.
	steps int
	fall  float64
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
	enough := d.enough()
	d.fall = 0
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
		if residual <= enough/2 || length < cut*first && d.mayRescan(length/first) || d.watch.vast(d.here.value) {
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
	return d.newton == nil || d.set.partial || d.scanned.stationarity*cut > 1e-4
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
		d.frame = subproblem.Frame{Pivot: k - 1, Shift: gather(d.frame.Shift, d.shift, set.variables)}
	}
	d.here.x, d.here.gradient = gather(d.here.x, d.x, set.variables), gather(d.here.gradient, s.gradient, set.variables)
	d.here.value = s.total[headValue]
	d.trial.x, d.move, d.change = zeros(d.trial.x, k), zeros(d.move, k), zeros(d.change, k)
	d.newton = nil
	if !d.public.separable() {
		return d.coupled.open(d.public.stepped, d.metric)
	}
	if d.newton = d.newtonFor(k); d.newton == nil {
		return nil
	}
	d.memory.forget()
	d.loaded = false
	return d.evaluate(ctx, &d.here, d.newton.inStep())
}

func (d *descent) isLeastSquares() bool {
	p := d.problem
	return p.Model != nil && p.Private.Terms == 0 && p.Model.Loss.Traits().Shape == datafit.Quadratic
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
