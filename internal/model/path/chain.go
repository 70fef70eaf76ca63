package path

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// chain is the fits of one fold. They share a working set and the anchors' Hessians.
type chain struct {
	*space
	fold      int
	variables []int
	units     []float64
	local     solver
	anchors   anchors
	// fits are in the order of their places. Those from next up to end are still to join them.
	fits      []*fit
	next, end int
	// refreshes counts the rounds that brought Hessians.
	refreshes int
	// noise is the rounding of the loss at the start, which a loss that cancels near 0 keeps.
	noise float64
	// doubted has the loose variables, until a fit has shown that they do not run away.
	doubted []int
	gaveUp  bool
	screen
}

func (s *space) newChain(fold int) *chain {
	c := &chain{space: s, fold: fold, next: s.firstOpen(fold)}
	c.end = c.next
	if !s.begun(fold) {
		c.doubted = s.loose()
	}
	if s.dense {
		c.end = len(s.records[fold])
	}
	return c
}

// open puts the chain at the point before its first fit. It reports false if there is none.
func (c *chain) open(ctx context.Context) bool {
	first, variables := newFit(c.next-1, c.rootLambda), c.unscreened()
	c.fits = []*fit{first}
	if c.atRoot() {
		c.setVariables(variables)
		first.restartAt(c.start(ctx, variables))
		return first.trial != nil
	}
	from := c.before(c.fold, c.next)
	c.setVariables(c.withGroups(slices.Concat(variables, from.variables)))
	first.restartAt(c.centred(from, c.variables))
	first.lambda, first.done = c.lambdas[c.next], true
	return true
}

func (c *chain) atRoot() bool { return len(c.lambdas) == 0 }

func (c *chain) setVariables(variables []int) {
	c.variables, c.units, c.anchors = variables, gather(c.space.units, variables), nil
	c.renewSolver()
}

func (c *chain) renewSolver() {
	if c.atRoot() {
		c.local = c.rootPenalty.solver(c.variables)
	} else {
		c.local = c.penalty.solver(c.variables)
	}
}

func (c *chain) isQuadratic() bool { return c.traits.Shape == datafit.Quadratic }

// receive takes the tally of a fit's trial.
func (c *chain) receive(f *fit, t tally, d detail) {
	fold := c.folds[c.fold]
	e := evaluation{x: f.trial, loss: t.losses[0] / fold.rest, gradient: scaled(t.gradient, 1/fold.rest)}
	if c.fold > 0 {
		e.heldOut = t.losses[1] / fold.share
	}
	if d >= withSize {
		e.size, e.exact = scaled(t.size, 1/fold.rest), true
	}
	if c.noise == 0 && finite(e.loss) {
		c.noise = valueRounding * math.Abs(e.loss)
	}
	if f.receive(e, c.local, c.noise) && d == withScan {
		floats.Scale(1/fold.rest, t.scan)
		f.scan = t.scan
	}
}

// think does the coordinator's share of a round: it steps, certifies, screens and takes in more fits.
func (c *chain) think(ctx context.Context) error {
	scanned := c.screenFits()
	hessian := scratches.Get().(*scratch)
	defer hessian.release()
	if len(c.anchors) > 0 {
		if err := c.stepAll(ctx, hessian); err != nil {
			return err
		}
	}
	if scanned != nil && !c.atRoot() && !c.gaveUp {
		c.reselect(scanned)
	}
	for _, f := range c.fits {
		f.scan, f.clear = nil, false
		if f.tries > maxTries && !f.done {
			c.leave(f)
		}
	}
	c.extend(ctx, hessian)
	c.fits = slices.DeleteFunc(c.fits, func(f *fit) bool {
		return f.done && (f != c.fits[len(c.fits)-1] || c.next == len(c.records[c.fold]) || f.tries > maxTries)
	})
	c.anchors = c.anchors.borrowedBy(c.fits)
	if c.sparse != nil && !c.isQuadratic() {
		c.renewSolver() // its factor is of no use in the next round
	}
	return nil
}

// giveUp leaves all the chain's fits to the next stage.
func (c *chain) giveUp() {
	for _, f := range c.fits {
		f.tries = maxTries + 1
	}
	c.end, c.gaveUp = c.next, true
}

// leave gives a fit up, for the next stage to take from its point.
func (c *chain) leave(f *fit) {
	f.done = true
	if f.x != nil && !c.atRoot() {
		c.records[c.fold][f.place].point = c.uncentred(c.variables, f.x)
	}
}

// extend takes in the fits up to the end of the window. Each starts where it was left, or else with a step
// from the last fit before them.
func (c *chain) extend(ctx context.Context, hessian *scratch) {
	if len(c.fits) == 0 || c.next >= c.end || c.atRoot() || len(c.anchors) == 0 {
		return
	}
	from := c.fits[len(c.fits)-1]
	if from.x == nil {
		return
	}
	base := newFit(from.place, from.lambda)
	base.evaluation = from.evaluation
	q, sameHessian := c.model(base, hessian)
	guess := from.x
	for ; c.next < c.end && ctx.Err() == nil; c.next++ {
		r, f := c.records[c.fold][c.next], newFit(c.next, c.lambdas[c.next])
		if r.certified {
			continue
		}
		f.evaluation, f.slow = from.evaluation, !c.isQuadratic()
		switch {
		case r.point.known && c.dense:
			f.restartAt(c.centred(r.point, c.variables))
		case c.step(ctx, f, q, sameHessian, guess):
			guess, sameHessian = f.target, true
		default:
			continue
		}
		if c.isQuadratic() {
			f.rate = 0
		}
		c.fits = append(c.fits, f)
	}
}
