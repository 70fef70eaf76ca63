package matrix

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// From returns m as a [Matrix]. It shares the storage of a Matrix, and of a *mat.Dense whose rows
// are adjacent. It copies any other, to compressed rows if m can list its non-zero entries.
func From(m mat.Matrix) Matrix {
	switch m := m.(type) {
	case Matrix:
		return m
	case mat.NonZeroDoer:
		return compress(m.(mat.Matrix), m)
	case *mat.Dense:
		raw := m.RawMatrix()
		if raw.Stride == raw.Cols {
			return &Dense{Rows: raw.Rows, Cols: raw.Cols, Data: raw.Data[:raw.Rows*raw.Cols]}
		}
	}
	rows, cols := m.Dims()
	a := &Dense{Rows: rows, Cols: cols, Data: Allocate[float64](rows * cols)}
	for i := range rows {
		mat.Row(a.Row(i), i, m)
	}
	return a
}

func compress(m mat.Matrix, entries mat.NonZeroDoer) *Sparse {
	rows, cols := m.Dims()
	columnsOf := make([][]int32, rows)
	entries.DoNonZero(func(i, j int, _ float64) { columnsOf[i] = append(columnsOf[i], int32(j)) })
	a := &Sparse{Rows: rows, Cols: cols, Start: make([]int, 1, rows+1)}
	for _, columns := range columnsOf {
		slices.Sort(columns)
		a.Index = append(a.Index, slices.Compact(columns)...)
		a.Start = append(a.Start, len(a.Index))
	}
	a.Value = make([]float64, len(a.Index))
	entries.DoNonZero(func(i, j int, v float64) {
		index, value := a.Row(i)
		k, _ := slices.BinarySearch(index, int32(j))
		value[k] += v
	})
	return a
}

// Rescaled returns a copy of a with entries (aᵢⱼ − shift[j])·factors[j]. Either slice may be nil.
// A shift would fill a sparse matrix in, so for one it must be nil.
func Rescaled(a Matrix, shift, factors []float64) Matrix {
	if sparse, ok := a.(*Sparse); ok {
		if shift != nil {
			panic("matrix: cannot shift sparse columns")
		}
		return sparse.rescaled(factors)
	}
	dense := a.(*Dense)
	out := &Dense{Rows: dense.Rows, Cols: dense.Cols, Data: Allocate[float64](len(dense.Data))}
	parallel.For(out.Rows, out.Stored(), func(from, to int) {
		for i := from; i < to; i++ {
			row := out.Row(i)
			copy(row, dense.Row(i))
			if shift != nil {
				simd.Axpy(row, -1, shift)
			}
			for j, factor := range factors {
				row[j] *= factor
			}
		}
	})
	return out
}

func (a *Sparse) rescaled(factors []float64) *Sparse {
	first, last := a.Start[0], a.Start[a.Rows]
	out := &Sparse{
		Rows: a.Rows, Cols: a.Cols, Start: make([]int, a.Rows+1),
		Index: a.Index[first:last], Value: slices.Clone(a.Value[first:last]),
	}
	for i := range out.Start {
		out.Start[i] = a.Start[i] - first
	}
	if factors != nil {
		for k, j := range out.Index {
			out.Value[k] *= factors[j]
		}
	}
	return out
}
