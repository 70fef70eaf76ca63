package admm

import (
	"context"
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Prefix begins the names of the method's ops.
const Prefix = "admm"

// Every op is a sum. The first four set a stage up, in this order.
const (
	opOpen        = Prefix + ".open"
	opEquilibrate = Prefix + ".equilibrate"
	opWeigh       = Prefix + ".weigh"
	opShare       = Prefix + ".share"
	opStep        = Prefix + ".step"
	opModel       = Prefix + ".model"
	opSlopes      = Prefix + ".slopes"
	opProduct     = Prefix + ".product"
)

// exchange is one op's arguments and totals.
type exchange interface {
	args(f *round.Fields, n int)
	totals(f *round.Fields, n int)
	// serve adds an owner's part to the totals.
	serve(o *owner)
}

func layouts(e exchange, n int) (args, totals round.Layout) {
	return func(f *round.Fields) { e.args(f, n) }, func(f *round.Fields) { e.totals(f, n) }
}

// sum makes a round of all owners, the coordinator included. The totals' vectors are valid until the next.
func (s *stage) sum(ctx context.Context, op string, e exchange) error {
	args, totals := layouts(e, s.n)
	return s.Sum(ctx, op, args, totals)
}

// owner holds some of the terms and serves every op on them: a site, or the coordinator for the public ones.
type owner struct {
	holdings *driver.Holdings
	n        int
	terms    []*term
	frame    centring.Frame
	// unit is a typical size of each variable. It is nil until opWeigh, and copies is until opShare.
	unit, inverseUnit []float64
	copies            *copies
	hessian           []float64
}

// NewSite returns a site's end of the method.
func NewSite(holdings *driver.Holdings) round.Handler { return newOwner(holdings) }

func newOwner(holdings *driver.Holdings) *owner {
	return &owner{holdings: holdings, n: holdings.Variables.Count}
}

// Serve implements [round.Handler].
func (o *owner) Serve(_ context.Context, call round.Call, _, part []float64) error {
	var e exchange
	switch op, ready := call.Op, o.copies != nil; {
	case op == opOpen:
		e = new(opening)
	case op == opEquilibrate && o.unit == nil:
		e = new(pass)
	case op == opWeigh && o.unit == nil && o.terms != nil:
		e = new(weighing)
	case op == opShare && o.unit != nil:
		e = new(sharing)
	case op == opStep && ready:
		e = new(step)
	case op == opModel && ready:
		e = new(expansion)
	case op == opSlopes && ready:
		e = new(ladder)
	case op == opProduct && ready:
		e = new(product)
	default:
		return fmt.Errorf("operation %q is unknown or out of turn", op)
	}
	args, totals := layouts(e, o.n)
	return round.Answer(call, part, args, totals, func() { e.serve(o) })
}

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

// opening begins a stage at x, and makes the first pass of its equilibration.
type opening struct {
	role  role
	frame centring.Frame
	x     []float64
	// seesPivot reports a term besides the model that sees the intercept, whose meaning the frame would change.
	seesPivot bool
	pass
}

func (e *opening) args(f *round.Fields, n int) {
	round.Index(f, &e.role, setsAlone+1)
	round.Index(f, &e.frame.Pivot, n)
	f.Optional(n, &e.frame.Shift)
	f.Vector(n, &e.x)
}

func (e *opening) totals(f *round.Fields, n int) {
	f.Flag(&e.seesPivot)
	e.pass.totals(f, n)
}

func (e *opening) serve(o *owner) {
	before, h := o.terms, o.holdings
	*o = owner{holdings: h, n: o.n, terms: []*term{}, frame: centring.Frame{Pivot: e.frame.Pivot, Shift: slices.Clone(e.frame.Shift)}}
	switch {
	case e.role == setsAlone:
		for _, t := range before {
			if t.isSet {
				o.terms = append(o.terms, t.afresh())
			}
		}
	case h.Model == nil:
	case e.role == rowsHeld && len(before) > 0:
		o.terms = append(o.terms, before[0].held(o.frame.Centred(e.x)))
	case e.role == rowsAlone || !h.ModelIsConstraint:
		o.terms = append(o.terms, newTerm(h.Model, o.n, o.frame))
	}
	for i := range h.Terms {
		part := &h.Terms[i]
		e.seesPivot = e.seesPivot || part.Over == nil || slices.Contains(part.Over, e.frame.Pivot)
		if e.role != rowsAlone && e.role != setsAlone {
			o.terms = append(o.terms, newTerm(part, o.n, centring.Frame{}))
		}
	}
	o.terms = slices.DeleteFunc(o.terms, func(t *term) bool { return t.k.size == 0 })
	e.column = filled(o.n, 1)
	e.pass.serve(o)
}
