package property

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// give hands a term to the coordinator or, unless all are public, most often to a site.
func (p *drawn) give(d *drawer, allPublic bool, t term) {
	site := d.IntN(len(p.private) + 1)
	if allPublic || site == len(p.private) {
		p.problem.Public = append(p.problem.Public, t.part)
		p.note("public", t)
		return
	}
	p.private[site] = append(p.private[site], t.part)
	p.note(fmt.Sprint("site ", site), t)
}

// between is the constraint lower ≤ Ax ≤ upper.
func (d *drawer) between(a *mat.Dense, lower, upper vector) term {
	at := d.place(first(d.features), nil)
	at.name, at.part.Transform, at.k = " of a matrix", transform.Matrix(matrix.From(a)), a
	return at.with(indicator(box(lower, upper)))
}

func (d *drawer) linear(c vector) term {
	return d.place(first(len(c)), nil).with(affineSlope("linear", must(component.Linear(1, c)), mat.NewDense(len(c), len(c), nil), c))
}

// newProgramDrawer scales the columns by powers of two, up to 10⁴ either way, which keeps ties exact.
func newProgramDrawer(seed uint64) *drawer {
	d := newDrawer(seed, false)
	d.whole = d.IntN(4) > 0
	spread := choose(d, 0, 1.0, 4)
	d.unit = build(d.features, func(int) float64 { return d.powerOfTwo(spread) })
	d.inside = d.point(d.unit)
	return d
}

func (d *drawer) powerOfTwo(decades float64) float64 {
	return math.Exp2(math.Round(math.Log2(d.decades(decades))))
}

// sparseRow draws a row that is not 0, of a size up to some decades from 1.
func (d *drawer) sparseRow(decades float64) vector {
	row, size := make(vector, d.features), d.powerOfTwo(decades)
	for norm(row) == 0 {
		for range 1 + d.IntN(d.features) {
			j := d.IntN(d.features)
			row[j] = size * d.number() / d.unit[j]
		}
	}
	return row
}

// drawLinear draws a linear program about a known solution. More rows bind there than need to, some with a
// multiplier of 0, and rows and columns are badly scaled. One in five gets a row that the others contradict.
func drawLinear(seed uint64) *drawn {
	d := newProgramDrawer(seed)
	p, n, allPublic, decades := d.empty(seed), d.features, d.IntN(2) == 0, choose(d, 0, 1.0, 4)
	cost, bound := make(vector, n), 0.0
	// sides returns bounds on a row that hold the solution, and adds the row's multiplier to the cost.
	sides := func(row vector) (lower, upper float64) {
		at, size := floats.Dot(row, d.inside), floats.Dot(magnitudes(row), d.unit)
		y := d.energy * math.Abs(d.number()) * float64(d.IntN(2)) / size
		switch d.IntN(6) {
		case 0:
			lower, upper, y = at, at, choose(d, y, -y)
		case 1, 2:
			lower, upper = choose(d, math.Inf(-1), at-size), at
		case 3:
			lower, upper, y = at, math.Inf(1), -y
		default:
			lower, upper, y = math.Inf(-1), at+size*choose(d, 1, 1, 1e6), 0
		}
		floats.AddScaled(cost, -y, row)
		bound -= y * at
		return lower, upper
	}
	for range 1 + d.IntN(4) {
		count := 1 + d.IntN(n+1)
		a, lower, upper := mat.NewDense(count, n, nil), make(vector, count), make(vector, count)
		for i := range count {
			a.SetRow(i, d.sparseRow(decades))
			lower[i], upper[i] = sides(a.RawRowView(i))
		}
		p.give(d, allPublic, d.between(a, lower, upper))
	}
	// Bounds on both sides keep the rounding of the cost from opening a ray.
	lower, upper := make(vector, n), make(vector, n)
	for j := range n {
		lower[j], upper[j] = sides(basis(n, j, 1))
		lower[j], upper[j] = max(lower[j], d.inside[j]-100*d.unit[j]), min(upper[j], d.inside[j]+100*d.unit[j])
	}
	p.give(d, allPublic, d.place(first(n), nil).with(indicator(box(lower, upper))))
	if size := floats.Dot(magnitudes(cost), plus(d.unit, 1, magnitudes(d.inside))); seed%5 == 0 && size > 1e-3*d.energy {
		p.verdict = driver.Infeasible
		p.give(d, allPublic, d.between(mat.NewDense(1, n, cost), vector{math.Inf(-1)}, vector{bound - 1e-2*d.decades(1)*size}))
	}
	p.give(d, allPublic, d.linear(cost))
	return p
}

// drawUnbounded draws terms that a known direction never leaves or steepens, and a slope that outweighs them along it.
func drawUnbounded(seed uint64) *drawn {
	d := newProgramDrawer(seed)
	d.whole = true
	p, n, allPublic := d.empty(seed), d.features, d.IntN(2) == 0
	p.verdict = driver.Unbounded
	ray, lead := d.point(d.unit), d.IntN(n)
	ray[lead] = d.unit[lead]
	// across returns rows along which the ray has a rate of 0, or at most 0.
	across := func(level bool) *mat.Dense {
		a := mat.NewDense(1+d.IntN(n), n, nil)
		for i := range a.RawMatrix().Rows {
			row := d.sparseRow(0)
			if level || floats.Dot(row, ray) > 0 {
				row[lead] -= floats.Dot(row, ray) / ray[lead]
			}
			a.SetRow(i, row)
		}
		return a
	}
	whole, resistance := d.place(first(n), nil), 0.0
	for range 1 + d.IntN(4) {
		kind, w := d.IntN(7), d.weight()
		a := across(kind != 0)
		at := product(a, d.inside)
		switch kind {
		case 0:
			p.give(d, allPublic, d.between(a, build(len(at), func(int) float64 { return math.Inf(-1) }), at))
		case 1:
			p.give(d, allPublic, d.between(a, at, at))
		case 2:
			lower := build(n, func(j int) float64 { return d.inside[j] - d.unit[j]/max(0, sign(ray[j])) })
			p.give(d, allPublic, whole.with(indicator(box(lower, nil))))
		case 3:
			q := composed(a.T(), a)
			p.give(d, allPublic, whole.with(affineSlope("quadratic", must(component.Quadratic(w, q, nil)), q, nil)))
		case 4:
			loss := d.rowLoss()
			p.give(d, allPublic, whole.with(loss.over(w, a, loss.targets(make(vector, len(at))))))
		default:
			w /= norm(d.unit)
			f := choose(d, l2(w, d.inside), linf(w, d.inside), l1(build(n, func(int) float64 { return w }), d.inside))
			resistance += f.term.Value(plus(d.inside, 1, ray))
			p.give(d, allPublic, whole.with(f))
		}
	}
	cost := times(d.energy, d.sparseRow(0))
	cost[lead] -= (floats.Dot(cost, ray) + resistance + (resistance+d.energy)*d.decades(1)/3) / ray[lead]
	p.give(d, allPublic, d.linear(cost))
	return p
}
