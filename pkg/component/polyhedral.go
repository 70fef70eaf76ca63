package component

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/affine"
)

// This file shows the terms and sets that are made of linear pieces to the interior-point method.

func (f *lInf) MaxNorm() (weight float64, centre []float64) { return f.weight, f.center.values }

func (b *l1Ball) L1Ball() (radius float64, centre []float64) { return b.radius, b.center.values }

func (p *plane) Inequalities(size int) (a matrix.Matrix, lower, upper []float64) {
	offset := []float64{p.length * p.offset}
	return &matrix.Dense{Rows: 1, Cols: size, Data: floats.ScaleTo(make([]float64, size), p.length, p.normal)}, offset, offset
}

func (h *halfspace) Inequalities(size int) (a matrix.Matrix, lower, upper []float64) {
	a, _, upper = h.edge.Inequalities(size)
	return a, []float64{math.Inf(-1)}, upper
}

// Inequalities has a row for each entry, and then one for their sum.
func (s *simplex) Inequalities(size int) (a matrix.Matrix, lower, upper []float64) {
	rows := &matrix.Sparse{Rows: size + 1, Cols: size, Value: slices.Repeat([]float64{1}, 2*size)}
	for j := range size {
		rows.Start, rows.Index = append(rows.Start, j), append(rows.Index, int32(j))
	}
	rows.Start, rows.Index = append(rows.Start, size, 2*size), append(rows.Index, rows.Index...)
	return rows, append(make([]float64, size), s.total), append(slices.Repeat([]float64{math.Inf(1)}, size), s.total)
}

// solutions is an affine set that remembers its equations.
type solutions struct {
	*affine.Set
	a      matrix.Matrix
	target []float64
}

func (s solutions) Inequalities(int) (a matrix.Matrix, lower, upper []float64) {
	return s.a, s.target, s.target
}
