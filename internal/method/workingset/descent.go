package workingset

import (
	"cmp"
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

const (
	// maxSteps bounds the steps between two scans, and maxTrials the rounds of one step.
	maxSteps, maxTrials = 50, 30
	// A cycle ends once it has cut the subgradient by this much: less if its working set is partial.
	partialCut, fullCut = 0.1, 1e-3
	// It also ends once it has fallen vastFall times as far as its first step, so that a ray is tested before it overflows.
	vastFall = 1e13
)

// point is a place in the working set, and what the smooth terms are there.
type point struct {
	x []float64
	// gradient is centred if the columns are, and value is the smooth terms'.
	gradient []float64
	value    float64
	// subgradient is one of the stepped terms, unless it is empty. It is found only if they are coupled,
	// and then holds at points within miss of x, relative to x's length. curvature is its prox's multiple of the metric.
	subgradient     []float64
	miss, curvature float64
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
	frame        centring.Frame
	// last is the last round, whose vectors are valid until the next.
	last stepRound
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
	// firstGradient is the size of the proximal gradient in the first coupled step, in the metric.
	firstGradient float64
	// steps counts those of all cycles. fall is how much the last cycle's lowered the smoothed objective.
	steps int
	fall  float64
}

// run moves the method's point, by steps within the set, and returns the stationarity that is left there.
func (d *descent) run(ctx context.Context, set workingSet) (float64, error) {
	if err := d.open(ctx, set); err != nil {
		return 0, err
	}
	cut := fullCut
	if set.partial {
		cut = partialCut
	}
	left, first := d.measure()
	enough, firstFall := d.enough(), 0.0
	d.fall = 0
	for range maxSteps {
		moved, err := d.advance(ctx)
		if err != nil {
			return 0, err
		}
		if !moved {
			d.memory.forget()
			break
		}
		var length float64
		left, length = d.measure()
		firstFall = cmp.Or(firstFall, math.Abs(d.fall))
		if left <= enough/2 || length < cut*first && d.mayRescan(length/first) || d.fall > vastFall*firstFall {
			break
		}
	}
	for k, j := range set.variables {
		d.x[j] = d.here.x[k]
	}
	return left, nil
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
	if shift := d.method.frame.Shift; shift != nil { // the intercept is never at rest, so it is last in every working set
		d.frame = centring.Frame{Pivot: k - 1, Shift: gather(d.frame.Shift, shift, set.variables)}
	}
	d.here.x, d.here.gradient = gather(d.here.x, d.x, set.variables), gather(d.here.gradient, s.gradient, set.variables)
	d.here.value = s.value
	d.trial.x, d.move, d.change = zeros(d.trial.x, k), zeros(d.move, k), zeros(d.change, k)
	d.newton = nil
	if !d.public.separable() {
		return d.coupled.open(d.public.stepped, d.metric)
	}
	d.newton = d.newtonFor(k)
	if d.newton == nil {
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
	d.last = stepRound{n: len(d.x), k: len(p.x), values: p.x, withHessian: withHessian}
	for k := 0; !d.selected && k < len(p.x); k++ {
		d.last.indices = append(d.last.indices, float64(d.set.variables[k]))
	}
	d.selected = true
	if err := d.link.Sum(ctx, opStep, d.last.args, d.last.totals); err != nil {
		return err
	}
	p.value, p.gradient = d.last.value, append(p.gradient[:0], d.last.gradient...)
	d.frame.PullGradient(p.gradient)
	return nil
}

// measure returns the residual on the working set, and the subgradient's length. The length of a
// coupled one is unknown, which leaves the cycle to run on.
func (d *descent) measure() (residual, length float64) {
	if d.public.separable() {
		return stationarity(d.coordinates, d.here.x, d.here.gradient, d.size, d.metric)
	}
	return d.here.coupledResidual(d.here.gradient, d.size), math.NaN()
}

// stationarity returns the least subgradient's largest entry, relative to its parts, and its length in the metric.
func stationarity(coordinates []capability.Coordinate, x, gradient, size, metric []float64) (largest, length float64) {
	for j, c := range coordinates {
		smooth := c.Square*x[j] + c.Linear
		if left := activeset.Subgradient(c, x[j], gradient[j]+smooth); left != 0 {
			largest = max(largest, math.Abs(left)/(size[j]+c.Abs+math.Abs(smooth)+certificate.CurvatureShare*math.Abs(c.Square*x[j])))
			length += left * left / (metric[j] + c.Square)
		}
	}
	return min(largest, 1), math.Sqrt(length)
}
