package property

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// design draws rows with an intercept, if the problem has one.
func (d *drawer) design(count int) *mat.Dense {
	rows := d.rows(count, d.unit)
	if len(d.unit) > d.features {
		rows.SetCol(d.features, slices.Repeat(vector{1}, count))
	}
	return rows
}

// drawFarOut draws a model with a best fit, and makes one cell of a feature or the target a vast code.
func drawFarOut(seed uint64) *drawn {
	d := newDrawer(seed, true)
	d.whole, d.energy = false, 0.01
	p, loss, n := d.empty(seed), d.rowLoss(), len(d.unit)
	traits, count := loss.loss.(datafit.Loss).Traits(), 2*n+5+d.IntN(20*n)
	p.rows = d.design(count)
	p.target = loss.targets(product(p.rows, d.inside))
	// Twin rows with different targets, as many as there are variables, leave no direction that separates.
	for i := range n {
		p.rows.SetRow(n+i, p.rows.RawRowView(i))
		if traits.MaySeparate() {
			p.target[i], p.target[n+i] = 0, 1
		}
	}
	last, column, code := count-1, d.IntN(d.features), choose(d, 1e6, 1e9, 1e12, 1e12, 1e15, 1e20)*(0.1+d.Float64())
	where := fmt.Sprint("column ", column)
	switch inTarget := d.IntN(3) == 0; {
	case inTarget && traits.Target == datafit.Real:
		where, p.target[last] = "the target", choose(d, code, -code)
	case inTarget && traits.Target == datafit.Count:
		where, p.target[last] = "the target", math.Round(min(code, 1e10))
	default:
		p.rows.Set(last, column, choose(d, code, -code)/d.unit[column])
	}
	model := &driver.Model{Loss: loss.loss.(datafit.Loss), Standardize: d.IntN(4) == 0}
	p.problem.Model = model
	var scale vector
	penalties := choose(d, 0, 0, 1, 1, 1, 2)
	// Only a penalty gives the column's deviation a bearing on the answer.
	if model.Standardize && penalties > 0 {
		scale = build(n, func(j int) float64 { return stat.PopStdDev(mat.Col(nil, j, p.rows), nil) })
		d.unit[column] = min(d.unit[column], 1/scale[column])
	}
	whole, weight := d.place(first(n), nil), 1/float64(count)
	p.note(fmt.Sprintf("model of %d rows, standardize %t", count, model.Standardize),
		whole.with(loss.over(weight, mat.DenseCopyOf(p.rows.Slice(0, last, 0, n)), p.target[:last])))
	far := whole.with(loss.farRow(weight, p.rows.RawRowView(last), p.target[last], d.unit))
	far.farOut = true
	p.note(fmt.Sprintf("%.0e in %s", code, where), far)
	at := d.place(first(d.features), scale)
	for range penalties {
		size := norm(at.unit)
		penalty := choose(d, d.growing(at, false), d.growing(at, false), d.growing(at, false),
			groupL2(d.weight()/size, slices.Collect(slices.Chunk(first(d.features), 2)), d.features), indicator(box(times(-1, at.unit), at.unit)))
		p.problem.Public = append(p.problem.Public, at.with(penalty).part)
		p.note("public", at.with(penalty))
	}
	return p
}

// farRow is one row whose slope may be any that its loss has near its margin. Of those, the ones that
// would dwarf all other rows' pull are left out, as they only cost the verification its digits.
func (l rowLoss) farRow(w float64, row vector, target float64, unit vector) function {
	most := 1e4 / floats.Norm(floats.MulTo(make(vector, len(row)), row, unit), math.Inf(1))
	return function{name: l.loss.Name(), rows: mat.NewDense(1, len(row), row), oracle: func(z, slack vector) local {
		value, _, _ := l.formula(z[0], target, 0)
		_, low, _ := l.formula(z[0]-slack[0], target, 0)
		_, _, high := l.formula(z[0]+slack[0], target, 0)
		nearest := min(max(0, w*low), w*high)
		below, above := max(w*low-nearest, -most), min(w*high-nearest, most)
		return local{value: w * value, slope: vector{nearest}, lowest: func(along vector) vector {
			if along[0] > 0 {
				return vector{below}
			}
			return vector{above}
		}}
	}}
}

// drawSeparable draws a model with a direction along which no row's loss rises and some fall for ever.
// The cells are whole multiples of powers of two, so that the ties are exact.
func drawSeparable(seed uint64) *drawn {
	d := newDrawer(seed, true)
	p, n, count := d.empty(seed), len(d.unit), 6+d.IntN(choose(d, 10, 40, 200))
	p.verdict = driver.Unbounded
	loss := choose(d, component.Logistic(), component.Logistic(), component.Poisson())
	ray, binary := make(vector, n), build(n, func(int) float64 { return float64(d.IntN(2)) })
	for range choose(d, 1, 1, 2, 3, n) {
		ray[d.IntN(n)] = choose(d, -2.0, -1, 1, 1, 3)
	}
	spread := choose(d, 1.0, 2, 100)
	cell := func(j int) float64 {
		switch {
		case j == d.features:
			return 1
		case binary[j] == 1:
			return math.Floor(1.3 * d.Float64())
		}
		return math.Round(spread * d.NormFloat64())
	}
	p.rows, p.target = mat.NewDense(count, n, nil), make(vector, count)
	for i := range count {
		row := build(n, cell)
		// Counts cannot rise along the ray, and the first row must move along it.
		for tries := 0; loss == component.Poisson() && floats.Dot(row, ray) > 0 || i == 0 && floats.Dot(row, ray) == 0; tries++ {
			if tries == 1000 {
				return drawSeparable(seed + 1<<32)
			}
			row = build(n, cell)
		}
		p.rows.SetRow(i, row)
		p.target[i] = max(0, sign(floats.Dot(row, ray)))
		if floats.Dot(row, ray) == 0 {
			p.target[i] = float64(d.IntN(2))
		}
	}
	for j := range d.features {
		offset, factor := choose(d, 0, 0, 0, 2000.0)*float64(n-d.features), math.Exp2(math.Round(-math.Log2(d.unit[j])))
		p.rows.SetCol(j, build(count, func(i int) float64 { return (p.rows.At(i, j) + offset) * factor }))
	}
	p.problem.Model = &driver.Model{Loss: loss.(datafit.Loss)}
	p.summary = append(p.summary, fmt.Sprintf("%s model of %d rows, separated along %v", loss.Name(), count, ray))
	idle := slices.DeleteFunc(first(d.features), func(j int) bool { return ray[j] != 0 })
	if len(idle) > 0 && d.IntN(3) == 0 {
		d.energy = 0.01
		at := d.place(idle, nil)
		t := at.with(d.growing(at, false))
		p.problem.Public = append(p.problem.Public, t.part)
		p.note("public", t)
	}
	return p
}
