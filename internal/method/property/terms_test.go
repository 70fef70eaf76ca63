package property

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// term is a function placed on the variables: as the solver gets it, and as a matrix and an oracle.
type term struct {
	name   string
	part   objective.Part
	k      *mat.Dense
	oracle oracle
	// farOut marks a row with a far-out cell, whose slope says nothing of the usual ones.
	farOut bool
}

// placement is where a function is about to go.
type placement struct {
	term
	// inside is the problem's known feasible point, and unit the size of each entry, as the function sees them.
	inside, unit vector
	// unordered reports that the tests do not know the order or the signs of the entries.
	unordered bool
}

// place puts a function on the variables over. Public terms see scale·x.
func (d *drawer) place(over []int, scale vector) placement {
	p := placement{term: term{part: objective.Part{Over: over}, k: matrixOf(len(over), len(d.unit), func(i, j int) float64 {
		if over[i] != j {
			return 0
		}
		if scale != nil {
			return scale[j]
		}
		return 1
	})}}
	if slices.Equal(over, first(len(d.unit))) {
		p.part.Over = nil
	}
	p.inside, p.unit = product(p.k, d.inside), product(p.k, d.unit)
	return p
}

// placeAnywhere draws the variables and the transform.
func (d *drawer) placeAnywhere(scale vector) placement {
	over := first(d.features)
	if d.IntN(3) == 0 {
		over = d.Perm(len(d.unit))[:1+d.IntN(len(d.unit))]
	}
	p, n := d.place(over, scale), len(over)
	var l *mat.Dense
	switch kind := d.IntN(12); {
	case n < 2 || kind > 2:
		return p
	case kind == 0:
		p.name, p.part.Transform = " of differences", transform.Difference([]int{n})
		l = matrixOf(n-1, n, func(i, j int) float64 { return basis(n, i+1, 1)[j] - basis(n, i, 1)[j] })
	case kind == 1:
		l = d.rows(1+d.IntN(2*n), p.unit)
		p.name, p.part.Transform = " of a matrix", transform.Matrix(matrix.From(l))
	default:
		levels := 1 + d.IntN(3)
		p.name, p.part.Transform, p.unordered = " of the haar transform", transform.Haar([]int{n}, levels), true
		l = matrixOf(n, n, func(i, j int) float64 { return haar(basis(n, j, 1), levels)[i] })
	}
	p.k, p.inside = composed(l, p.k), product(l, p.inside)
	p.unit = build(len(p.inside), func(i int) float64 { return norm(floats.MulTo(make(vector, n), l.RawRowView(i), p.unit)) })
	return p
}

func haar(x vector, levels int) vector {
	if levels == 0 || len(x) < 2 {
		return x
	}
	half := len(x) / 2
	means := append(build(half, func(i int) float64 { return (x[2*i] + x[2*i+1]) / math.Sqrt2 }), x[2*half:]...)
	return append(haar(means, levels-1), build(half, func(i int) float64 { return (x[2*i] - x[2*i+1]) / math.Sqrt2 })...)
}

func composed(outer, inner mat.Matrix) *mat.Dense {
	var both mat.Dense
	both.Mul(outer, inner)
	return &both
}

func (p placement) with(f function) term {
	t := p.term
	t.name, t.oracle, t.part.Term, t.part.Kind = f.name+p.name, f.oracle, f.term, f.name
	if f.rows != nil {
		t.k = composed(f.rows, t.k)
	}
	return t
}

// weight returns a term's share of the objective's scale.
func (d *drawer) weight() float64 { return d.energy * d.decades(d.weightSpread) }

// growing draws a function that grows in every direction; if steep, faster than any line.
func (d *drawer) growing(p placement, steep bool) function {
	n, w, size := len(p.unit), d.weight(), norm(p.unit)
	centre, unit := d.point(p.unit), p.unit
	if p.unordered || d.IntN(3) == 0 {
		centre = make(vector, n)
	}
	if p.unordered || d.IntN(2) == 0 {
		unit = build(n, func(int) float64 { return size })
	}
	slopes := build(n, func(i int) float64 { return w / unit[i] })
	curves := floats.DivTo(make(vector, n), slopes, unit)
	square := squares("squared_l2", must(component.WeightedSquaredL2(curves, centre)), curves, centre)
	if steep {
		return square
	}
	return choose(d, square, l1(slopes, centre), l1(slopes, centre), l2(w/size, centre), linf(w/size, centre))
}

// function draws any function that is bounded below; or if tilted, any at all.
func (d *drawer) function(p placement, tilted bool) function {
	n, w, size := len(p.unit), d.weight(), norm(p.unit)
	elsewhere := func() region { return d.region(magnitudes(d.point(p.unit)), p.unit) }
	switch kind := d.IntN(17); {
	case p.unordered || kind < 4:
		return d.growing(p, false)
	case kind == 4:
		return groupL2(w/size, slices.Collect(slices.Chunk(d.Perm(n), 1+d.IntN(3))), n)
	case kind == 5 || kind == 6:
		return distance(w/size, elsewhere())
	case kind == 7:
		return squaredDistance(w/size/size, elsewhere())
	case kind == 8:
		values, mask := d.point(p.unit), build(n, func(int) float64 { return float64(d.IntN(2)) })
		return squares("known_values", must(component.KnownValues(w/size/size, values, mask)), times(w/size/size, mask), values)
	case kind == 9:
		inner := choose(d, l2(w/size, d.point(p.unit)), l1(build(n, func(int) float64 { return w / size }), d.point(p.unit)), indicator(elsewhere()))
		return envelope(size*size/w*d.decades(2)/10, inner)
	case kind == 10:
		return choose(d, logCosh{w, d.point(p.unit), p.unit}.function(), ownProx(l2(w/size, d.point(p.unit))))
	case kind == 11 || kind == 12:
		loss, a := d.rowLoss(), d.rows(1+d.IntN(4*n), p.unit)
		return loss.over(w/float64(a.RawMatrix().Rows), a, loss.targets(product(a, p.inside)))
	}
	root := d.rows(1+d.IntN(n+1), p.unit)
	q := composed(root.T(), root)
	c := product(q, d.point(p.unit))
	if tilted {
		c = d.rows(1, p.unit).RawRowView(0)
	}
	weighted := matrixOf(n, n, func(i, j int) float64 { return w * q.At(i, j) })
	switch kind := d.IntN(3); {
	case !tilted || kind == 0:
		return affineSlope("quadratic", must(component.Quadratic(w, q, c)), weighted, times(w, c))
	case kind == 1:
		return affineSlope("linear", must(component.Linear(w, c)), mat.NewDense(n, n, nil), times(w, c))
	}
	twist, symmetric := d.rows(n, p.unit), float64(d.IntN(2))
	m := matrixOf(n, n, func(i, j int) float64 {
		return w * (symmetric*q.At(i, j) + twist.At(i, j)/p.unit[i] - twist.At(j, i)/p.unit[j])
	})
	return affineSlope("operator", must(component.Operator(1, m, times(w, c))), m, times(w, c))
}

// set draws a set that holds the known feasible point.
func (d *drawer) set(p placement) region {
	if p.unordered {
		return l1Ball(make(vector, len(p.unit)), floats.Norm(p.inside, 1)*(1+d.Float64())+1e-3*norm(p.unit))
	}
	return d.region(p.inside, p.unit)
}

// constraint draws a part of g whose minimisers hold the known feasible point.
func (d *drawer) constraint() term {
	p := d.place(first(d.features), nil)
	if d.IntN(4) > 0 {
		if d.IntN(3) == 0 {
			p = d.place(d.Perm(len(d.unit))[:1+d.IntN(len(d.unit))], nil)
		}
		r := d.set(p)
		f := indicator(r)
		f.term = must(component.SquaredDistance(1, r.set))
		return p.with(f)
	}
	a := d.rows(1+d.IntN(max(1, d.features/2)), p.unit)
	b := product(a, p.inside)
	f := indicator(flat(a, b, p.unit))
	if d.IntN(3) == 0 {
		m := composed(a.T(), a)
		f.name, f.term = "operator = 0", must(component.OperatorConstraint(1, m, times(-1, product(a.T(), b))))
		return p.with(f)
	}
	// Each row twice, with targets that err both ways: the system has no solution, and the same best fits.
	var twice mat.Dense
	twice.Stack(a, a)
	miss := build(len(b), func(int) float64 { return d.NormFloat64() })
	f.name, f.term = "least squares", must(component.Loss(1, component.LeastSquares(), &twice, append(plus(b, 1, miss), plus(b, -1, miss)...)))
	return p.with(f)
}
