package property

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// drawer makes one problem. Every set holds one known point and one term grows, so there is a solution.
type drawer struct {
	*rand.Rand
	// unit is the size of each variable, of which the first features are not the intercept.
	unit, inside vector
	features     int
	// energy is the size of the objective, and weightSpread the decades by which a term may differ from it.
	energy, weightSpread float64
	// whole rounds numbers to whole units, which makes ties and degenerate corners.
	whole bool
}

// drawn is a problem, before its rows are dealt out to the sites.
type drawn struct {
	seed    uint64
	problem driver.Problem
	private [][]objective.Part
	rows    *mat.Dense
	target  vector
	unit    vector
	energy  float64
	// verdict is the true one.
	verdict driver.Status
	// unique reports that there is only one solution.
	unique bool
	// terms is the whole problem as the tests see it.
	terms   []term
	summary []string
}

func choose[T any](d *drawer, options ...T) T { return options[d.IntN(len(options))] }

func (d *drawer) decades(spread float64) float64 { return math.Pow(10, spread*(2*d.Float64()-1)) }

func (d *drawer) number() float64 {
	if d.whole {
		return math.Round(1.5 * d.NormFloat64())
	}
	return d.NormFloat64()
}

func (d *drawer) point(unit vector) vector {
	return build(len(unit), func(i int) float64 { return unit[i] * d.number() })
}

// rows draws rows, none of them 0, whose products with a point of the given units are about 1.
func (d *drawer) rows(count int, unit vector) *mat.Dense {
	root := math.Sqrt(float64(len(unit)))
	a := matrixOf(count, len(unit), func(_, j int) float64 { return d.number() / unit[j] / root })
	for i := range count {
		if j := d.IntN(len(unit)); norm(a.RawRowView(i)) == 0 {
			a.Set(i, j, 1/unit[j])
		}
	}
	return a
}

func newDrawer(seed uint64, hasModel bool) *drawer {
	d := &drawer{Rand: rand.New(rand.NewPCG(seed, 1)), energy: 1}
	d.features = 1 + d.IntN(choose(d, 4, 8, 16))
	d.whole, d.weightSpread = d.IntN(4) == 0, choose(d, 0, 1.0, 2)
	length, spread := d.decades(choose(d, 0, 0, 2.0, 6)), choose(d, 0, 0, 0, 1.0)
	if hasModel {
		length, spread = 1, choose(d, 0, 1.0, 3)
	} else {
		d.energy = d.decades(choose(d, 0, 0, 2.0, 6))
	}
	d.unit = build(d.features, func(int) float64 { return length * d.decades(spread) })
	if hasModel && d.IntN(4) > 0 {
		d.unit = append(d.unit, 1)
	}
	if d.inside = d.point(d.unit); d.IntN(2) == 0 {
		d.inside = magnitudes(d.inside)
	}
	return d
}

// empty returns a problem with no terms yet.
func (d *drawer) empty(seed uint64) *drawn {
	p := &drawn{seed: seed, unit: d.unit, energy: d.energy, verdict: driver.Solved, private: make([][]objective.Part, 1+d.IntN(4))}
	p.problem.Variables = objective.Variables{Count: len(d.unit), Intercept: len(d.unit) > d.features}
	return p
}

// draw returns the seed's problem. Each call makes new terms, which hold scratch space.
func draw(seed uint64) *drawn {
	hasModel := hasModel(seed)
	d := newDrawer(seed, hasModel)
	n := len(d.unit)
	p := d.empty(seed)
	var scale vector
	if hasModel {
		scale = p.drawModel(d)
	}
	// Most models have only public terms, as most users' do.
	public := func() bool { return d.IntN(3) == 0 || hasModel && seed%10 < 5 }
	add := func(draw func(scale vector) term) {
		if public() {
			t := draw(scale)
			p.problem.Public = append(p.problem.Public, t.part)
			p.note("public", t)
			return
		}
		site, t := d.IntN(len(p.private)), draw(nil)
		p.private[site] = append(p.private[site], t.part)
		p.note(fmt.Sprint("site ", site), t)
	}
	tilted, fitted := d.IntN(2) == 0, hasModel && p.problem.Model.IsConstraint
	add(func(scale vector) term { return d.anchor(scale, tilted, fitted) })
	p.energy, p.unique = d.energy, p.terms[len(p.terms)-1].name == "squared_l2" && (n == d.features || p.problem.Model.Loss.Name() == "least_squares")
	for range d.IntN(5) {
		add(func(scale vector) term {
			at := d.placeAnywhere(scale)
			return at.with(d.function(at, tilted && !slices.Contains(at.part.Over, d.features) && (at.part.Over != nil || n == d.features)))
		})
	}
	if fitted {
		return p
	}
	for range d.IntN(3) {
		add(func(scale vector) term {
			at := d.placeAnywhere(scale)
			return at.with(indicator(d.set(at)))
		})
	}
	for range choose(d, 0, 0, 1, 1, 2) {
		t := d.constraint()
		p.problem.Constraint = append(p.problem.Constraint, t.part)
		p.note("constraint", t)
	}
	return p
}

// drawInfeasible adds two sets to the seed's problem: any set, and a halfspace that just misses it.
func drawInfeasible(seed uint64) *drawn {
	p, d := draw(seed), newDrawer(seed, hasModel(seed))
	p.verdict = driver.Infeasible
	at := d.place(first(d.features), nil)
	set, normal := d.set(at), make(vector, d.features)
	var edge vector
	for tries := 0; norm(normal) <= 1e-3*floats.Min(at.unit); tries++ {
		if tries == 20 {
			set = box(at.inside, at.inside)
		}
		outside := plus(at.inside, 3, d.point(at.unit))
		edge = set.project(outside)
		// The difference is a normal only to within its rounding, which would let the two sets meet far away.
		normals, _ := set.edge(edge, times(1e-9, at.unit))
		normal, _ = normals.nearest(plus(outside, -1, edge))
		normal = times(-1, normal)
	}
	// The gap, of 1e-4 to 1, is in the units of all the variables.
	gap := 1e-2 * d.decades(2) * floats.Dot(magnitudes(normal), plus(at.unit, 1, magnitudes(edge)))
	for _, r := range []region{set, halfspace(normal, floats.Dot(normal, edge)-gap)} {
		t := at.with(indicator(r))
		if site := d.IntN(len(p.private) + 1); site < len(p.private) {
			p.private[site] = append(p.private[site], t.part)
			p.note(fmt.Sprint("site ", site), t)
		} else {
			t.part.Term = must(component.SquaredDistance(1, r.set))
			p.problem.Constraint = append(p.problem.Constraint, t.part)
			p.note("constraint", t)
		}
	}
	if hasModel(seed) && p.problem.Constraint != nil {
		p.problem.Model.IsConstraint = false
	}
	return p
}

func hasModel(seed uint64) bool { return seed%5 < 2 }

// anchor draws the term that keeps x from running away: one that grows, or a bounded set.
func (d *drawer) anchor(scale vector, tilted, noSets bool) term {
	at := d.place(first(d.features), scale)
	if noSets || d.IntN(3) > 0 {
		return at.with(d.growing(at, tilted))
	}
	centre := plus(at.inside, 1, d.point(at.unit))
	return at.with(indicator(choose(d,
		box(plus(at.inside, -1, at.unit), plus(at.inside, 2, at.unit)),
		ball(centre, 1.2*floats.Distance(centre, at.inside, 2)+0.1*norm(at.unit)),
		l1Ball(centre, floats.Distance(centre, at.inside, 1)+0.1*norm(at.unit)),
	)))
}

func (p *drawn) note(holder string, t term) {
	p.terms = append(p.terms, t)
	p.summary = append(p.summary, holder+": "+t.name)
}

// drawModel draws the pooled rows, and returns what standardize multiplies the variables by, or nil.
func (p *drawn) drawModel(d *drawer) vector {
	n, loss, count := len(d.unit), d.rowLoss(), 8+d.IntN(30*d.features)
	model := &driver.Model{Standardize: d.IntN(2) == 0, IsConstraint: d.IntN(10) == 0}
	if model.IsConstraint {
		loss, count = d.leastSquares(), 4+d.IntN(n)
	}
	d.energy = 0.03
	p.rows = d.rows(count, d.unit)
	twin := d.features > 2 && d.IntN(6) == 0
	for i := range count {
		if row := p.rows.RawRowView(i); twin {
			row[1] = row[0] * d.unit[0] / d.unit[1]
		}
	}
	if n > d.features {
		offset := choose(d, 0, 0, 1.0, 3)
		p.rows.Apply(func(_, j int, v float64) float64 { return v + offset/d.unit[j]/float64(n) }, p.rows)
		p.rows.SetCol(d.features, build(count, func(int) float64 { return 1 }))
	}
	p.target = loss.targets(product(p.rows, d.inside))
	// Both classes occur, and a count above 0, so that the intercept is finite.
	p.target[0], p.target[1] = 0, 1
	model.Loss, p.problem.Model = loss.loss.(datafit.RowLoss), model

	whole := d.place(first(n), nil)
	t := whole.with(loss.over(1/float64(count), p.rows, p.target))
	if model.IsConstraint {
		even := matrixOf(count, n, func(i, j int) float64 { return p.rows.At(i, j) * d.unit[j] })
		bestFits := indicator(flat(p.rows, product(even, leastNorm(even, p.target)), d.unit))
		bestFits.name = "best fits"
		t = whole.with(bestFits)
	}
	p.note(fmt.Sprintf("model of %d rows, standardize %t", count, model.Standardize), t)
	if !model.Standardize {
		return nil
	}
	return build(n, func(j int) float64 {
		if column := mat.Col(nil, j, p.rows); floats.Min(column) < floats.Max(column) {
			return stat.PopStdDev(column, nil)
		}
		return 1
	})
}

func (p *drawn) String() string {
	return fmt.Sprintf("%d variables of size %.1g to %.1g; %s", len(p.unit), floats.Min(p.unit), floats.Max(p.unit), strings.Join(p.summary, "; "))
}
