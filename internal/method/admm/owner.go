package admm

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Every op is a sum. Its arguments are listed here, and its total where it is served.
const (
	opOpen   = Prefix + ".open"   // role, and the columns' means if they are taken off
	opWeigh  = Prefix + ".weigh"  // each variable's unit
	opShare  = Prefix + ".share"  // the sets' metric
	opStep   = Prefix + ".step"   // a stepOrder, x
	opCheck  = Prefix + ".check"  // slack, x
	opModel  = Prefix + ".model"  // a modelOrder, x, the rounding allowed in each slope
	opSlopes = Prefix + ".slopes" // x, a direction, step lengths
	opRay    = Prefix + ".ray"    // x, a direction
)

// role says which terms a stage has, and what becomes of the model's rows.
type role int

const (
	// rowsInObjective is the usual case. Rows that are a constraint, which the coordinator holds as a set, are left out.
	rowsInObjective role = iota
	// rowsAlone fits the model and leaves all other terms out.
	rowsAlone
	// rowsHeld keeps x among the best fits that the stage before found.
	rowsHeld
	// setsAlone keeps only the sets of the stage before.
	setsAlone
)

// owner holds some of the terms and serves every op on them: a site, or the coordinator for the public ones.
type owner struct {
	holdings *driver.Holdings
	n        int
	terms    []*term
	// ready counts the set-up ops served, in order, since the last opOpen.
	ready   int
	copies  *copies
	hessian []float64
}

// NewSite returns a site's end of the method.
func NewSite(holdings *driver.Holdings) round.Handler { return newOwner(holdings) }

func newOwner(holdings *driver.Holdings) *owner {
	return &owner{holdings: holdings, n: holdings.Variables.Count}
}

// Serve implements [round.Handler].
func (o *owner) Serve(_ context.Context, call round.Call, _, part []float64) error {
	n, args := o.n, call.Args
	shaped := func(ready, argCount, partCount int) bool {
		return o.ready == ready && len(args) == argCount && len(part) == partCount
	}
	asks := func(entry int) bool { return entry < len(args) && args[entry] > 0 }
	switch op := call.Op; {
	case op == opOpen && (len(args) == 1 || len(args) == 1+n) && len(part) == openScalars+2*n:
		o.open(role(args[0]), args[1:], part)
	case op == opWeigh && shaped(1, n, 2*n):
		o.weigh(args, part[:n], part[n:])
	case op == opShare && shaped(2, n, 1+n):
		o.share(args, part)
	case op == opStep && shaped(3, stepOrderSize+n, stepSize(n, asks(stepSlack))):
		o.step(args[:stepOrderSize], args[stepOrderSize:], part)
	case op == opCheck && shaped(3, 1+n, reportSize(n)):
		o.check(args[1:], args[0], viewReport(&part, n))
	case op == opModel && shaped(3, modelOrderSize+2*n, modelSize(n, asks(modelSkew))):
		o.model(args[:modelOrderSize], args[modelOrderSize:][:n], args[modelOrderSize+n:], part)
	case op == opSlopes && shaped(3, 2*n+ladder, ladder):
		o.slopes(args[:n], args[n:2*n], args[2*n:], part)
	case op == opRay && shaped(3, 2*n, rayScalars):
		o.ray(args[:n], args[n:], part)
	default:
		return fmt.Errorf("operation %q is unknown, malformed or out of turn", op)
	}
	return nil
}

func (o *owner) open(role role, centre, part []float64) {
	if centre = slices.Clone(centre); len(centre) == 0 {
		centre = nil
	}
	before, h := o.terms, o.holdings
	o.terms, o.copies, o.ready = nil, nil, 1
	switch {
	case role == setsAlone:
		o.terms = slices.DeleteFunc(before, func(t *term) bool { return !t.isSet })
		for _, t := range o.terms {
			t.penalty = penalty{}
			clear(t.dual)
		}
	case h.Model == nil:
	case role == rowsHeld && len(before) > 0:
		o.terms = append(o.terms, before[0].held(centre))
	case role == rowsAlone || !h.ModelIsConstraint:
		o.terms = append(o.terms, newTerm(h.Model, o.n, centre))
	}
	for i := range h.Terms {
		term := &h.Terms[i]
		part[openIntercept] += flag(seesLast(term, o.n))
		if role != rowsAlone && role != setsAlone {
			o.terms = append(o.terms, newTerm(term, o.n, nil))
		}
	}
	o.terms = slices.DeleteFunc(o.terms, func(t *term) bool { return t.k.size == 0 })
	for _, t := range o.terms {
		part[openFading] += flag(t.loss != nil && t.loss.fades())
		t.vote(part[openScalars:], part[openScalars+o.n:])
	}
}

func seesLast(part *objective.Part, n int) bool {
	return part.Over == nil || slices.Contains(part.Over, n-1)
}

// weigh totals the functions' curvature and the number of sets and of terms that cling, for each variable.
func (o *owner) weigh(unit, metric, sets []float64) {
	o.ready++
	var terms []*term
	for _, t := range o.terms {
		t.measureLengths(unit)
		terms = append(terms, t.pieces(unit)...)
	}
	o.terms = slices.DeleteFunc(terms, func(t *term) bool {
		if !t.isSet {
			if !t.weigh(metric) {
				return true
			}
		} else {
			t.asRows(unit)
		}
		if t.isSet || t.clings() {
			t.k.scatter(sets, filled(len(t.local), 1))
		}
		return false
	})
}

// share totals the size of the splitting's state, and its metric.
func (o *owner) share(wanted, part []float64) {
	o.ready++
	for _, t := range o.terms {
		if t.isSet {
			t.share(wanted)
		} else if t.clings() {
			t.brace(wanted)
		}
	}
	o.copies = newCopies(o.terms, wanted)
	part[0] = float64(len(o.copies.weight))
	for e, j := range o.copies.index {
		if int(j) < o.n {
			part[1+j] += o.copies.weight[e]
		}
	}
}

// link is the coordinator's way to all owners, itself included.
type link struct {
	ring   round.Ring
	public *owner
	n      int

	args, total, own []float64
}

// sum returns the total of op, which is valid until the next call.
func (l *link) sum(ctx context.Context, op string, size int, args ...[]float64) ([]float64, error) {
	l.args = l.args[:0]
	for _, arg := range args {
		l.args = append(l.args, arg...)
	}
	l.total, l.own = slices.Grow(l.total[:0], size)[:size], slices.Grow(l.own[:0], size)[:size]
	call := round.Call{Op: op, Args: l.args}
	if err := l.ring.Sum(ctx, call, l.total); err != nil {
		return nil, err
	}
	clear(l.own)
	if err := l.public.Serve(ctx, call, nil, l.own); err != nil {
		return nil, err
	}
	floats.Add(l.total, l.own)
	return l.total, nil
}
