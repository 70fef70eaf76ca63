package path

import (
	"context"
	"errors"
	"slices"
)

const (
	// firstAnchors is how many Hessians a chain asks for at a time. That doubles while it keeps asking.
	firstAnchors = 8
	// nearFactor is within how many tolerances a trial is worth the sizes that could certify it.
	nearFactor = 10
	// maxIdleRounds without a certified fit end the stage, however its chains are stuck.
	maxIdleRounds = 4 * maxTries
	// leastHeld is how many entries of Hessians the coordinator keeps, besides a round's worth.
	leastHeld = 1 << 22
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
	// idle counts the rounds since the number of certified fits last rose, to certified.
	idle, certified int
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
	certified, _ := b.count()
	if certified > b.certified {
		b.idle, b.certified = 0, certified
	}
	b.idle++
	if b.idle > maxIdleRounds {
		b.note()
		return false, nil
	}
	b.chains = slices.DeleteFunc(b.chains, func(c *chain) bool { return len(c.fits) == 0 })
	seeded := b.openChains(ctx)
	if len(b.chains) == 0 {
		return false, nil
	}
	seeds := b.planSeeds(seeded)
	q, orders := &request{n: len(b.all), centre: b.centre}, b.plan(seeds)
	for i, o := range orders {
		if i == 0 || !b.dense {
			q.sheets = append(q.sheets, sheet{variables: o.variables})
		}
		o.write(&q.sheets[len(q.sheets)-1])
	}
	if seeded != nil {
		q.sheets = append(q.sheets, seeds.sheet)
	}
	answer, err := b.ask(ctx, q)
	if err != nil {
		return false, err
	}
	for from := 0; from < len(orders); {
		to := from + 1
		if b.dense {
			to = len(orders)
		}
		share(answer, orders[from:to])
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
	// Tallies get half the budget, since a site holds them twice more while it sums them.
	most := max(1, b.budget/2/(b.Settings.Length()*withSize.width(len(b.all), 0)))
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
		left := slices.ContainsFunc(b.records[b.next], func(r record) bool { return r.point.known })
		if b.next > 0 && b.dense && !left {
			seeded = append(seeded, c)
		} else if !c.open(ctx) {
			continue
		}
		b.chains = append(b.chains, c)
	}
	return seeded
}

// plan shares a round's budget among the chains. Unless folds are starting, the first is always served.
func (b *batch) plan(s *seeds) (orders []*order) {
	chains := b.chains[:len(b.chains)-len(s.started)]
	room, held := b.budget-s.sheet.answerLength(len(b.all)), leastHeld+2*b.budget
	for i, c := range chains {
		m := len(c.variables)
		o := c.order(max(1, b.budget/len(chains)/max(1, triangle(m))))
		held -= m * m * max(len(o.anchored), c.ownAnchors())
		cost := o.tallyLength() + len(o.anchored)*o.hessianLength()
		switch {
		case i > 0 && held < 0 && len(o.anchored)+c.ownAnchors() > 0:
			c.anchors, c.last = nil, lastSet{}
			c.renewSolver()
		case i == 0 && s.started == nil || cost <= room:
			orders, room = append(orders, o), room-cost
		case len(c.anchors) > 0 && o.tallyLength() <= room+b.budget/4:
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
