package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// asRows restates a flat set, a halfspace or a simplex as bounds on rows, where its variables differ much in size.
// A Euclidean projection would then move only the smallest. It returns nil for a part that stays as it is.
func asRows(part *objective.Part, unit []float64) (parts []objective.Part) {
	if !part.IsIndicator() || part.Transform != nil {
		return nil
	}
	size, _ := part.Map(len(unit)).Dims()
	length := make([]float64, size)
	part.Map(len(unit)).Apply(length, unit)
	if spread(length) <= even {
		return nil
	}
	add := func(l capability.Linear, lower, upper []float64) {
		box, _ := component.Box(lower, upper) // the bounds are those of a valid set
		term, _ := component.Indicator(box)
		parts = append(parts, objective.Part{Term: term, Over: part.Over, Scale: part.Scale, Transform: l})
	}
	a, lower, upper := inequalities(part)
	if simplex := part.SetForm().Simplex; simplex != nil {
		add(nil, make([]float64, size), filled(size, math.Inf(1)))
		add(transform.Matrix(stacked(filled(size, 1))), []float64{simplex.Total}, []float64{simplex.Total})
	} else if a != nil && slices.Equal(lower, upper) {
		a, upper = orthonormalIn(length, a, upper)
		add(transform.Matrix(a), upper, upper)
	} else if a != nil {
		add(transform.Matrix(a), lower, upper)
	}
	return parts
}

// inequalities returns a flat set or a halfspace as lower ≤ Ay ≤ upper, and nil for any other term.
func inequalities(part *objective.Part) (a matrix.Matrix, lower, upper []float64) {
	switch set := part.SetForm(); {
	case set.Equations != nil && len(set.Equations.Normals) > 0:
		return stacked(set.Equations.Normals...), set.Equations.Offset, set.Equations.Offset
	case set.Halfspace != nil:
		return stacked(set.Halfspace.Normal), []float64{math.Inf(-1)}, []float64{set.Halfspace.Offset}
	}
	return nil, nil, nil
}

// orthonormalIn restates equations with rows that are orthonormal in the given lengths.
func orthonormalIn(length []float64, a matrix.Matrix, offset []float64) (matrix.Matrix, []float64) {
	set, consistent := affine.Solutions(matrix.Rescaled(a, nil, length), offset)
	if !consistent || len(set.Normals) != len(offset) {
		return a, offset
	}
	for _, normal := range set.Normals {
		floats.Div(normal, length)
	}
	return stacked(set.Normals...), set.Offset
}

func stacked(rows ...[]float64) *matrix.Dense {
	return &matrix.Dense{Rows: len(rows), Cols: len(rows[0]), Data: slices.Concat(rows...)}
}
