package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/affine"
	"github.com/ringsolve/ringsolve/internal/matrix"
	"github.com/ringsolve/ringsolve/internal/trait"
)

// asRows restates a flat set or a halfspace as bounds on rows, where its entries differ much in size.
// A Euclidean projection would then move only the smallest, and round its normal away in the largest.
func (t *term) asRows(unit []float64) {
	const uneven = 30
	if floats.Max(t.length) < uneven*floats.Min(t.length) {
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
	t.k = newLinear(t.part, len(unit), stacked(normals), nil)
	t.whole, t.coordinates = nil, make([]trait.Coordinate, len(normals))
	for i := range normals {
		t.coordinates[i] = trait.Coordinate{Lower: lower[i], Upper: upper[i]}
	}
	t.allocate()
	t.measureLengths(unit)
}

// inequalities returns a flat set or a halfspace as lower ≤ normals·y ≤ upper, and any other term as none.
func (t *term) inequalities() (normals [][]float64, lower, upper []float64) {
	indicator, ok := t.f.(trait.Indicator)
	if !ok || t.coordinates != nil {
		return nil, nil, nil
	}
	switch set := indicator.Domain().(type) {
	case trait.Affine:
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
