package admm

import (
	"context"
	"math"
	"slices"
)

// stage is one gauged problem: the whole of most jobs, and either half of `constraint: model`.
// Its x has the model's columns centred into the intercept where that is possible.
type stage struct {
	*link
	scales
	tolerance float64
	// slack is the share of a term's typical size that counts in a residual's denominator.
	// Times the tolerance, it is a little above rounding.
	slack float64
	// skew reports that there is an operator.
	skew bool

	// snapped is x with the public terms' exact zeros and bounds.
	snapped []float64
}

// beforeStep notes the public terms' pairs while they still belong to x.
func (s *stage) beforeStep(x []float64) {
	s.snapped = append(s.snapped[:0], x...)
	for _, t := range s.public.terms {
		if t.smooth != nil || !t.k.diagonal() {
			continue
		}
		for i, j := range t.k.vars {
			y := t.point[i]
			if y == 0 || t.coordinates != nil && pinned(&t.coordinates[i], y) {
				s.snapped[j] = y / t.k.scale[i]
			}
		}
	}
}

// check reads x against the owners' last pairs.
func (s *stage) check(ctx context.Context, x []float64) (reading, error) {
	total, err := s.sum(ctx, opCheck, reportSize(s.n), []float64{s.slack}, x)
	if err != nil {
		return reading{}, err
	}
	return viewReport(&total, s.n).read(s.unit), nil
}

// course runs a stage: it splits, and turns to the finish and back whenever one stops gaining.
type course struct {
	*stage
	x         []float64
	splitting *splitting
	finish    *finish
	cycles    int
	// patience is how many cycles the splitting has to gain a digit, and finishes counts the turns.
	patience, finishes int
	// best is the least residual of the present turn, reached to within a factor at cycle bestAt.
	best   float64
	bestAt int
	// safe is the best point of all, and safest its residual.
	safe   []float64
	safest float64
}

func newCourse(s *stage, x []float64) *course {
	// A Newton step costs about n³, so a large problem splits for longer.
	return &course{
		stage: s, x: x, splitting: newSplitting(s, x, 1), patience: 12 + s.n*s.n/4000,
		best: math.Inf(1), safe: slices.Clone(x), safest: math.Inf(1),
	}
}

// progress is one cycle's outcome.
type progress struct {
	reading
	checked bool
	// milestone reports a point from which to judge where x is heading.
	milestone bool
}

// advance makes one cycle and leaves its point in x.
func (c *course) advance(ctx context.Context, mustCheck bool) (p progress, err error) {
	// A check costs a large problem as much as a cycle.
	const large, checkEvery, milestoneEvery = 10_000, 10, 30
	c.turn()
	c.cycles++
	if c.finish != nil {
		p.checked = true
		p.reading, p.milestone, err = c.finish.advance(ctx, c.x)
		c.beforeStep(c.x)
	} else {
		p.checked, p.milestone = mustCheck || c.n < large || c.cycles%checkEvery == 0, c.cycles%milestoneEvery == 0
		p.reading, err = c.splitting.advance(ctx, c.x, p.checked)
	}
	if err != nil || !p.checked {
		return p, err
	}
	worst, gain := p.worst(), 0.1
	if c.finish != nil {
		gain = 0.5
	}
	if worst < gain*c.best {
		c.best, c.bestAt = worst, c.cycles
	}
	if worst < c.safest {
		c.safest = worst
		copy(c.safe, c.x)
	}
	return p, nil
}

// turn changes between the splitting and the finish.
func (c *course) turn() {
	waited := c.cycles - c.bestAt
	switch {
	case c.n > maxDense || c.best <= c.tolerance:
		return
	case c.finish == nil && waited >= c.patience && !c.splitting.history.undone:
		c.finish = newFinish(c.stage, c.splitting.x, c.splitting.rho)
		c.finishes++
	case c.finish != nil && (waited >= 150+c.n || !finite(c.finish.reading.worst())):
		c.finish, c.splitting = nil, newSplitting(c.stage, c.safe, 1)
		c.patience *= 5
	default:
		return
	}
	c.best, c.bestAt = math.Inf(1), c.cycles
}

// exhausted reports that the finish has failed too often to be worth more time.
func (c *course) exhausted() bool { return c.finishes > 3 }
