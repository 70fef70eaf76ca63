package matrix

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
)

// PickRows returns a copy of a's rows in the given order. Compressed rows stay compressed.
func PickRows(a Matrix, order []int32) Matrix {
	if dense, ok := a.(*Dense); ok {
		out := &Dense{Rows: len(order), Cols: dense.Cols, Data: Allocate[float64](len(order) * dense.Cols)}
		parallel.For(out.Rows, out.Stored(), func(from, to int) {
			for i := from; i < to; i++ {
				copy(out.Row(i), dense.Row(int(order[i])))
			}
		})
		return out
	}
	sparse := a.(*Sparse)
	out := &Sparse{Rows: len(order), Cols: sparse.Cols, Start: make([]int, len(order)+1)}
	for k, i := range order {
		out.Start[k+1] = out.Start[k] + sparse.Start[i+1] - sparse.Start[i]
	}
	out.Index, out.Value = Allocate[int32](out.Stored()), Allocate[float64](out.Stored())
	for k, i := range order {
		index, value := sparse.Row(int(i))
		copy(out.Index[out.Start[k]:], index)
		copy(out.Value[out.Start[k]:], value)
	}
	return out
}

// ScaledRows returns a copy of a with row i times factors[i].
func ScaledRows(a Matrix, factors []float64) Matrix {
	out := Rescaled(a, nil, nil)
	for i, factor := range factors {
		switch out := out.(type) {
		case *Dense:
			floats.Scale(factor, out.Row(i))
		case *Sparse:
			_, value := out.Row(i)
			floats.Scale(factor, value)
		}
	}
	return out
}
