package workingset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// coupledSolver minimises a model plus stepped terms that do not separate, by FISTA (Beck and Teboulle, 2009)
// with O'Donoghue and Candès's (2015) restart. It makes no rounds.
type coupledSolver struct {
	sum    *objective.Sum
	metric []float64
	// lastMove is the length of the last answer's step, which says how roughly an inner prox may be found.
	lastMove float64

	// ahead is the extrapolated point and last the one before y. The products are B times their offsets from x.
	ahead, last, before                    []float64
	product, aheadProduct, lastProduct, by []float64
}

// open keeps the sum, with its warm start, while the metric has changed little.
func (c *coupledSolver) open(parts []objective.Part, metric []float64) (err error) {
	const drift = 2
	if c.sum != nil && slices.EqualFunc(metric, c.metric, func(a, b float64) bool { return a < drift*b && b < drift*a }) {
		copy(metric, c.metric)
		return nil
	}
	c.metric = slices.Clone(metric)
	for _, buffer := range []*[]float64{&c.ahead, &c.last, &c.before, &c.product, &c.aheadProduct, &c.lastProduct, &c.by} {
		*buffer = zeros(*buffer, len(metric))
	}
	if c.sum, err = objective.NewSum(parts, len(metric), metric); err == nil {
		c.sum.WarmStart()
	}
	return err
}

// minimise sets the descent's trial, with its subgradient.
func (c *coupledSolver) minimise(d *descent, b *lowRank) {
	const maxSteps, enough, roughness = 100, 0.05, 0.01
	here, y := &d.here, d.trial.x
	copy(c.ahead, here.x)
	copy(c.last, here.x)
	clear(c.aheadProduct)
	clear(c.lastProduct)
	curvature, t, first := b.scale, 1.0, 0.0
	for steps := 1; ; steps++ {
		c.step(d, curvature, roughness*c.lastMove)
		b.multiply(c.product, floats.SubTo(c.by, y, here.x))
		squares, met, overshoot := 0.0, 0.0, 0.0
		for j, weight := range c.metric {
			move := y[j] - c.ahead[j]
			squares += weight * move * move
			met += move * (c.product[j] - c.aheadProduct[j])
			overshoot -= weight * move * (y[j] - c.last[j])
		}
		if steps < maxSteps && met > 1.001*curvature*squares {
			curvature = max(1.5*curvature, met/squares)
			continue
		}
		gradient := curvature * math.Sqrt(squares)
		if first == 0 {
			first = gradient
		}
		if steps >= maxSteps || !(gradient > enough*first) || len(b.weights) == 0 {
			break
		}
		if overshoot > 0 {
			t = 1
		}
		next := (1 + math.Sqrt(1+4*t*t)) / 2
		extrapolate(c.ahead, c.last, y, (t-1)/next)
		extrapolate(c.aheadProduct, c.lastProduct, c.product, (t-1)/next)
		t = next
	}
	if !c.sum.IsExact() {
		c.step(d, curvature, 0)
	}
	c.finish(d, curvature)
	if d.firstGradient == 0 {
		d.firstGradient = first / math.Sqrt(float64(len(y)))
	}
}

// step sets the trial to a proximal gradient step from ahead.
func (c *coupledSolver) step(d *descent, curvature, enough float64) {
	for j, weight := range c.metric {
		c.before[j] = c.ahead[j] - (d.here.gradient[j]+c.aheadProduct[j])/(curvature*weight)
	}
	copy(d.trial.x, c.before)
	d.trial.miss = c.sum.Approach(d.trial.x, 1/curvature, enough)
}

func (c *coupledSolver) finish(d *descent, curvature float64) {
	trial, squares := &d.trial, 0.0
	trial.subgradient, trial.curvature = trial.subgradient[:0], curvature
	for j, weight := range c.metric {
		trial.subgradient = append(trial.subgradient, curvature*weight*(c.before[j]-trial.x[j]))
		squares += weight * (trial.x[j] - d.here.x[j]) * (trial.x[j] - d.here.x[j])
	}
	c.lastMove = math.Sqrt(squares)
}

// extrapolate sets ahead past now, away from last, and then last to now.
func extrapolate(ahead, last, now []float64, momentum float64) {
	for j, v := range now {
		ahead[j], last[j] = v+momentum*(v-last[j]), v
	}
}
