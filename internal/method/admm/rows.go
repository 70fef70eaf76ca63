package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// uneven reports whether the term's entries differ much in size.
func (t *term) uneven() bool { return floats.Max(t.length) >= 30*floats.Min(t.length) }

// pieces returns an uneven simplex as its bounds and its hyperplane, which can each follow the entries' sizes,
// and any other term as it is.
func (t *term) pieces(unit []float64) []*term {
	indicator, ok := t.f.(capability.Indicator)
	if !ok || t.coordinates != nil || !t.uneven() {
		return []*term{t}
	}
	simplex, ok := indicator.Domain().(interface{ Total() float64 })
	if !ok {
		return []*term{t}
	}
	size := t.k.size
	piece := func(rows matrix.Matrix, bounds []capability.Coordinate) *term {
		set := &term{part: t.part, f: t.f, isSet: true}
		set.bound(unit, rows, bounds)
		return set
	}
	return []*term{
		piece(nil, slices.Repeat([]capability.Coordinate{{Upper: math.Inf(1)}}, size)),
		piece(stacked([][]float64{filled(size, 1)}), []capability.Coordinate{{Lower: simplex.Total(), Upper: simplex.Total()}}),
	}
}

// bound makes the set one of bounds on rows of its argument, or with no rows on its entries.
func (t *term) bound(unit []float64, rows matrix.Matrix, bounds []capability.Coordinate) {
	t.k, t.whole, t.coordinates = newLinear(t.part, len(unit), rows, nil), nil, bounds
	t.allocate()
	t.measureLengths(unit)
}

// asRows restates a flat set or a halfspace as bounds on rows, where its entries differ much in size.
// A Euclidean projection would then move only the smallest, and round its normal away in the largest.
func (t *term) asRows(unit []float64) {
	if !t.uneven() {
		return
	}
	normals, lower, upper := t.inequalities()
	if len(normals) == 0 {
		return
	}
	if finite(lower[0]) {
		normals, upper = evenEquations(normals, upper, t.length)
		lower = upper
	}
	bounds := make([]capability.Coordinate, len(normals))
	for i := range bounds {
		bounds[i] = capability.Coordinate{Lower: lower[i], Upper: upper[i]}
	}
	t.bound(unit, stacked(normals), bounds)
}

// inequalities returns a flat set or a halfspace as lower ≤ normals·y ≤ upper, and any other term as none.
func (t *term) inequalities() (normals [][]float64, lower, upper []float64) {
	indicator, ok := t.f.(capability.Indicator)
	if !ok || t.coordinates != nil {
		return nil, nil, nil
	}
	switch set := indicator.Domain().(type) {
	case capability.Affine:
		normals, upper = set.Equations()
		return normals, upper, upper
	case interface{ Inequality() ([]float64, float64) }:
		normal, offset := set.Inequality()
		return [][]float64{normal}, []float64{math.Inf(-1)}, []float64{offset}
	}
	return nil, nil, nil
}

// evenEquations restates equations with rows that are orthonormal in the given lengths.
func evenEquations(normals [][]float64, offset, length []float64) ([][]float64, []float64) {
	even, consistent := affine.Solutions(matrix.Rescaled(stacked(normals), nil, length), offset)
	if !consistent || len(even.Normals) != len(normals) {
		return normals, offset
	}
	for _, normal := range even.Normals {
		floats.Div(normal, length)
	}
	return even.Normals, even.Offset
}

func stacked(rows [][]float64) *matrix.Dense {
	return &matrix.Dense{Rows: len(rows), Cols: len(rows[0]), Data: slices.Concat(rows...)}
}
