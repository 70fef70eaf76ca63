package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// An entry that a term leaves free has idle times the penalty of the others, and one that it fixes has fixed
// times as much, as in OSQP (Stellato, Banjac, Goulart, Bemporad and Boyd, 2020).
const idle, fixed = 1e-6, 1e3

// weighing gives each function its curvature over the variables' typical sizes as its penalty parameter.
// It totals that curvature in each variable, and the number of terms there that hold x as a set does.
type weighing struct {
	unit, curvature, holders []float64
}

func (e *weighing) args(f *round.Fields, n int) { f.Vector(n, &e.unit) }

func (e *weighing) totals(f *round.Fields, n int) {
	f.Vector(n, &e.curvature, &e.holders)
}

func (e *weighing) serve(o *owner) {
	o.unit, o.inverseUnit = slices.Clone(e.unit), floats.DivTo(make([]float64, o.n), filled(o.n, 1), e.unit)
	var terms []*term
	for _, t := range o.terms {
		parts := asRows(t.part, e.unit)
		if parts == nil {
			terms = append(terms, t)
		}
		for i := range parts {
			terms = append(terms, newTerm(&parts[i], o.n, centring.Frame{}))
		}
	}
	o.terms = terms
	for _, t := range o.terms {
		t.measureLengths(e.unit)
		t.weigh()
		t.k.scatter(e.curvature, t.k.columnSquares(t.penalty))
		if t.holds() {
			t.k.scatter(e.holders, filled(len(t.local), 1))
		}
	}
}

// wanted returns the curvature that each set should have in each variable: enough to hold
// against the functions, yet not so much that many slack sets slow them down.
func (e *weighing) wanted() []float64 {
	const leastShare = 0.1
	var energy geometric
	for j, u := range e.unit {
		energy.add(e.curvature[j] * u * u)
	}
	wanted, least := make([]float64, len(e.unit)), leastShare*energy.mean()
	for j, u := range e.unit {
		wanted[j] = max(e.curvature[j], least/(u*u)) / math.Sqrt(max(1, e.holders[j]))
	}
	return wanted
}

func (t *term) weigh() {
	switch {
	case t.isSet:
	case t.coordinates != nil:
		for i, c := range t.coordinates {
			t.penalty[i] = c.Square
		}
		fillZeros(t.penalty, func(i int) float64 { return (t.coordinates[i].Abs + math.Abs(t.coordinates[i].Linear)) / t.length[i] })
	case t.rows != nil:
		loss, curvature := t.rows.Loss, []float64{t.rows.Loss.Traits().Curvature}
		if !finite(curvature[0]) {
			var targets geometric
			for _, b := range t.rows.Target {
				targets.add(b)
			}
			loss.Evaluate(nil, nil, curvature, []float64{loss.Link(targets.mean())}, []float64{targets.mean()})
		}
		fillZeros(t.penalty, func(i int) float64 { return curvature[0] * t.rows.WeightOf(i) })
	default:
		floats.AddConst(max(t.secant(1), t.secant(-1)), t.penalty)
	}
}

// secant returns the size of the slope at a typical point on one side of 0, over that point's size. It is 0 if unknown.
func (t *term) secant(side float64) (secant float64) {
	y := typicalPoint(t.spare, side, t.length)
	if t.smooth != nil {
		t.gradient(t.slope, y)
		secant = rms(t.slope) / rms(y)
	}
	if recession := capability.Of(t.f).Recession(); recession != nil && secant == 0 {
		secant = recession(y, make([]float64, len(y))) / simd.Dot(y, y)
	}
	if !finite(secant) {
		return 0
	}
	return secant
}

// holds reports a term that is given its penalty by the others: a set, a function that showed no slope, or one
// with kinks of a transform. That is meant to rest at its kinks, however small its slope is beside the size of x.
func (t *term) holds() bool {
	return floats.Max(t.penalty) == 0 || t.smooth == nil && t.part.Transform != nil
}

// sharing gives the terms that hold x the wanted curvature. It totals the size of the splitting's state, and its metric.
type sharing struct {
	wanted, metric []float64
	entries        float64
}

func (e *sharing) args(f *round.Fields, n int) { f.Vector(n, &e.wanted) }

func (e *sharing) totals(f *round.Fields, n int) {
	f.Number(&e.entries)
	f.Vector(n, &e.metric)
}

func (e *sharing) serve(o *owner) {
	for _, t := range o.terms {
		if floats.Max(t.penalty) == 0 {
			t.share(e.wanted)
		} else if t.holds() {
			floats.Scale(max(1, t.shortfall(e.wanted)), t.penalty)
		}
		var energy geometric
		for i, length := range t.length {
			energy.add(t.penalty[i] * length * length)
		}
		fillZeros(t.penalty, func(i int) float64 { return idle * energy.mean() / (t.length[i] * t.length[i]) })
	}
	o.copies = newCopies(o.terms, e.wanted)
	e.entries = float64(len(o.copies.weight))
	for k, j := range o.copies.index {
		if int(j) < o.n {
			e.metric[j] += o.copies.weight[k]
		}
	}
}

func (t *term) share(wanted []float64) {
	floats.AddConst(1, t.penalty)
	for i, c := range t.coordinates {
		switch {
		case !finite(c.Lower) && !finite(c.Upper):
			t.penalty[i] = 0
		case !t.k.diagonal():
			t.penalty[i] = 1 / (t.length[i] * t.length[i])
		case c.Lower == c.Upper:
			t.penalty[i] = fixed
			fallthrough
		default:
			t.penalty[i] *= wanted[t.k.vars[i]] / (t.k.scale[i] * t.k.scale[i])
		}
	}
	if t.coordinates == nil || !t.k.diagonal() {
		floats.Scale(t.shortfall(wanted), t.penalty)
	}
}

// shortfall returns the factor by which the term's curvature is typically less than is wanted.
// A variable that it leaves all but idle does not count.
func (t *term) shortfall(wanted []float64) float64 {
	shares := t.k.columnSquares(t.penalty)
	floats.Div(shares, t.k.gather(wanted))
	var typical geometric
	least := idle * floats.Max(shares)
	for _, share := range shares {
		if share >= least {
			typical.add(share)
		}
	}
	return 1 / typical.mean()
}
