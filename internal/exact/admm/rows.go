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
	indicator, ok := t.f.(trait.Indicator)
	if !ok || t.coordinates != nil || floats.Max(t.length) < uneven*floats.Min(t.length) {
		return
	}
	var normals [][]float64
	var lower, upper []float64
	switch set := indicator.Domain().(type) {
	case trait.Affine:
		normals, upper = evenEquations(set, t.length)
		lower = upper
	case interface{ Inequality() ([]float64, float64) }:
		normal, offset := set.Inequality()
		normals, lower, upper = [][]float64{normal}, []float64{math.Inf(-1)}, []float64{offset}
	}
	if len(normals) == 0 {
		return
	}
	t.k = newLinear(t.part, len(unit), stacked(normals), nil)
	t.whole, t.coordinates = nil, make([]trait.Coordinate, len(normals))
	for i := range normals {
		t.coordinates[i] = trait.Coordinate{Lower: lower[i], Upper: upper[i]}
	}
	t.allocate()
	t.measureLengths(unit)
}

// evenEquations returns the set's equations with rows that are orthonormal in the given lengths, or none.
func evenEquations(set trait.Affine, length []float64) (normals [][]float64, offset []float64) {
	if normals, offset = set.Equations(); len(normals) == 0 {
		return nil, nil
	}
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
