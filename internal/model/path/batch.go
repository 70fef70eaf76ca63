package path

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// firstAnchors is how many Hessians a chain asks for at a time. That doubles while it keeps asking.
	firstAnchors = 8
	// seedResidual is how near their answers the fits to all rows must be for the folds to start from them.
	seedResidual = 1e-2
	// nearFactor is within how many tolerances a trial is worth the sizes that could certify it.
	nearFactor = 10
	// heldBudgets is how many rounds' worth of Hessians the coordinator keeps.
	heldBudgets = 8
)

// batch is the stage that moves many fits in each round, by a proximal quasi-Newton method (Lee, Sun and
// Saunders, 2014). Every fit gets its own gradient. Hessians are summed at a few anchors, interpolated, and
// corrected by BFGS.
//
// With all variables in the working set, the fits to all rows go first, and each fold starts from them.
// Otherwise each fold moves along the path by itself, a window of values at a time.
type batch struct {
	*space
	// chains are open. next is the first fold that has not been.
	chains []*chain
	next   int
}

// order is a chain's questions in one round.
type order struct {
	*chain
	// asked has the fits to evaluate, by detail, and anchored those whose trial gets a Hessian.
	asked    [detailLimit][]*fit
	anchored []*fit
	// tallies and hessians are the answers.
	tallies, hessians reader
}

func (b *batch) note() {
	for _, c := range b.chains {
		for _, f := range c.fits {
			if !f.done {
				b.records[c.fold][f.place].point = b.uncentred(c.variables, f.latest())
			}
		}
	}
}

func (b *batch) advance(ctx context.Context) (bool, error) {
	b.chains = slices.DeleteFunc(b.chains, func(c *chain) bool { return len(c.fits) == 0 })
	seeded := b.openChains(ctx)
	if len(b.chains) == 0 {
		return false, nil
	}
	q, orders := &request{n: len(b.all), centre: b.centre}, b.plan(len(seeded))
	for i, o := range orders {
		if i == 0 || !b.dense {
			q.sheets = append(q.sheets, sheet{variables: o.variables})
		}
		o.write(&q.sheets[len(q.sheets)-1])
	}
	seeds := b.planSeeds(q, seeded)
	answer, err := b.ask(ctx, q)
	if err != nil {
		return false, err
	}
	for from := 0; from < len(orders); {
		to := from + 1
		if b.dense {
			to = len(orders)
		}
		b.share(answer, orders[from:to])
		from = to
	}
	orders = append(orders, seeds.share(answer)...)
	failures := make([]error, len(orders))
	b.each(len(orders), func(i int) {
		orders[i].read()
		failures[i] = orders[i].think(ctx)
	})
	return true, errors.Join(failures...)
}

// openChains opens as many folds as a round has room for. It returns those that start from the fits to all rows.
func (b *batch) openChains(ctx context.Context) (seeded []*chain) {
	most := max(1, b.budget/(b.Settings.Length()*withSize.width(len(b.all), 0)))
	if !b.dense {
		most = len(b.folds)
	}
	for ; b.next < len(b.folds) && len(b.chains) <= most; b.next++ {
		if b.next > 0 && (len(b.lambdas) == 0 || b.dense && !b.canSeed()) {
			break
		}
		if b.finished(b.next) {
			continue
		}
		c := b.newChain(b.next)
		begun := slices.ContainsFunc(b.records[b.next], func(r record) bool { return r.point.known })
		if b.next > 0 && b.dense && !begun {
			seeded = append(seeded, c)
		} else if !c.open(ctx) {
			continue
		}
		b.chains = append(b.chains, c)
	}
	return seeded
}

// plan shares a round's budget among the chains. The first is always served, so the others can wait.
func (b *batch) plan(seeded int) (orders []*order) {
	chains := b.chains[:len(b.chains)-seeded]
	room, held := b.budget, heldBudgets*b.budget
	for i, c := range chains {
		m := len(c.variables)
		o := c.order(max(1, b.budget/len(chains)/max(1, triangle(m))))
		held -= m * m * max(len(o.anchored), c.ownAnchors())
		cost := o.tallyLength() + len(o.anchored)*triangle(m)
		switch {
		case i > 0 && held < 0 && len(o.anchored)+c.ownAnchors() > 0:
			c.anchors = nil
			c.renewSolver()
		case i == 0 || cost <= room:
			orders, room = append(orders, o), room-cost
		case len(c.anchors) > 0 && o.tallyLength() <= room+b.budget:
			o.anchored = nil
			orders, room = append(orders, o), room-o.tallyLength()
		}
	}
	return orders
}

// ownAnchors counts the Hessians that the chain alone keeps in memory.
func (c *chain) ownAnchors() (count int) {
	for _, a := range c.anchors {
		if !a.shared {
			count++
		}
	}
	return count
}

// order returns the chain's questions, with at most so many Hessians.
func (c *chain) order(mostAnchors int) *order {
	o, scans := &order{chain: c}, c.wantsScan()
	var slow []*fit
	var points [][]float64
	for _, f := range c.fits {
		if f.trial == nil && len(c.anchors) == 0 {
			f.restartAt(f.x)
		}
		if f.trial == nil {
			continue
		}
		d := withGradient
		switch {
		case scans:
			d = withScan
		case f.x == nil || f.slow || c.atRoot() || c.dense && f.expected() <= nearFactor*c.tolerance:
			d = withSize
		case !c.dense && f.residual <= c.tolerance:
			continue
		}
		o.asked[d] = append(o.asked[d], f)
		if f.slow && !f.done || len(c.anchors) == 0 || c.atRoot() && !c.isQuadratic() {
			slow, points = append(slow, f), append(points, f.trial)
		}
	}
	count := min(mostAnchors, firstAnchors<<min(10, max(0, c.refreshes-2)))
	if c.isQuadratic() {
		count = 1
	}
	o.anchored = gather(slow, spaceOut(points, c.units, count))
	return o
}

// wantsScan reports whether the fits are near enough to their answers to be checked outside the working set.
func (c *chain) wantsScan() bool {
	goal := scanResidual
	if c.scanned {
		goal = nearFactor * c.tolerance
	}
	far := func(f *fit) bool { return !f.done && f.expected() > goal }
	return !c.dense && (c.atRoot() || c.next >= c.end && !slices.ContainsFunc(c.fits, far))
}

func (o *order) tallyLength() (length int) {
	for d, fits := range o.asked {
		length += len(fits) * detail(d).width(len(o.variables), len(o.all))
	}
	return length
}

func (o *order) write(sh *sheet) {
	fold := o.folds[o.fold].label
	for d, fits := range o.asked {
		p := probe{fold: fold, detail: detail(d)}
		for _, f := range fits {
			p.points = append(p.points, f.trial)
		}
		if fits != nil {
			sh.probes = append(sh.probes, p)
		}
	}
	for _, f := range o.anchored {
		sh.hessians = append(sh.hessians, hessianProbe{fold, f.trial})
	}
}

// share hands the answer to one sheet to the orders that it was written from.
func (b *batch) share(answer *reader, orders []*order) {
	for _, o := range orders {
		o.tallies.rest = answer.take(o.tallyLength())
	}
	for _, o := range orders {
		o.hessians.rest = answer.take(len(o.anchored) * triangle(len(o.variables)))
	}
}

func (o *order) read() {
	m := len(o.variables)
	var fresh anchors
	for _, f := range o.anchored {
		f.tries++
		if upper := o.hessians.take(triangle(m)); finite(floats.Sum(upper)) {
			fresh = append(fresh, anchor{place: f.place, x: f.trial, hessian: o.unpack(upper, o.variables, o.folds[o.fold])})
		}
	}
	for d, fits := range o.asked {
		for _, f := range fits {
			o.receive(f, o.tallies.tally(detail(d), m, len(o.all)), detail(d))
			if len(fresh) > 0 && f.slow && f.place <= fresh[len(fresh)-1].place {
				f.pairs = nil
			}
		}
	}
	if len(fresh) > 0 {
		o.anchors = o.anchors.renewed(fresh, o.fits)
		if !o.atRoot() {
			o.refreshes++
		}
	}
}
