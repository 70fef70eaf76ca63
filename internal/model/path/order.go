package path

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// sampledScans is one in how many fits are scanned while that can only choose variables, and certify nothing.
const sampledScans = 4

// order is a chain's questions in one round.
type order struct {
	*chain
	// asked has the fits to evaluate, by detail, and anchored those whose trial gets a Hessian.
	asked    [detailLimit][]*fit
	anchored []*fit
	// tallies and hessians are the answers.
	tallies, hessians reader
}

// order returns the chain's questions, with at most so many Hessians.
func (c *chain) order(mostAnchors int) *order {
	o, scans := &order{chain: c}, c.wantsScan()
	var slow []*fit
	var points [][]float64
	for i, f := range c.fits {
		if f.trial == nil && len(c.anchors) == 0 {
			f.restartAt(f.x)
		}
		if f.trial == nil {
			continue
		}
		d := withGradient
		switch {
		case scans && (c.scanned || f.expected() <= nearFactor*c.tolerance || (len(c.fits)-1-i)%sampledScans == 0):
			d = withScan
		case f.x == nil || f.slow || c.atRoot() || c.dense && f.expected() <= nearFactor*c.tolerance:
			d = withSize
		case !c.dense && f.residual <= c.tolerance:
			continue
		}
		o.asked[d] = append(o.asked[d], f)
		proves := len(c.doubted) > 0 && !f.done && slow == nil && f.expected() <= math.Sqrt(c.tolerance)
		if proves || f.slow && !f.done || len(c.anchors) == 0 || c.atRoot() && !c.isQuadratic() {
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

func (o *order) hessianLength() int {
	if o.last.lacks != nil {
		return len(o.last.lacks) * len(o.variables)
	}
	return triangle(len(o.variables))
}

func (o *order) hessianFrom(answer []float64) []float64 {
	fold := o.folds[o.fold]
	if o.last.lacks == nil {
		return o.unpack(answer, o.variables, fold)
	}
	floats.Scale(1/fold.rest, answer)
	hessian := o.last.completed(answer, o.variables)
	o.last = lastSet{}
	return o.floored(hessian, o.variables)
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
		sh.hessians = append(sh.hessians, hessianProbe{fold, f.trial, o.last.lacks})
	}
}

// share hands the answer to one sheet to the orders that it was written from.
func share(answer *reader, orders []*order) {
	for _, o := range orders {
		o.tallies.rest = answer.take(o.tallyLength())
	}
	for _, o := range orders {
		o.hessians.rest = answer.take(len(o.anchored) * o.hessianLength())
	}
}

func (o *order) read() {
	m := len(o.variables)
	var fresh anchors
	for _, f := range o.anchored {
		f.tries++
		answer := o.hessians.take(o.hessianLength())
		if finite(floats.Sum(answer)) {
			fresh = append(fresh, anchor{place: f.place, x: f.trial, hessian: o.hessianFrom(answer)})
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
		o.anchors = o.anchors.renewed(fresh)
		if o.fold == 0 && o.dense && len(o.folds) > 1 && !o.seededAll {
			o.pooled = o.pooled.renewed(fresh)
		}
		if !o.atRoot() {
			o.refreshes++
		}
	}
}
