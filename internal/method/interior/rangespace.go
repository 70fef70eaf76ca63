package interior

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// pivotShare is the share of its parts' size that is added to each pivot of a Cholesky factor. It is a few roundings.
const pivotShare = 1e-15

// rangeSpace solves Newton's system in the equations, by the Schur complement EH⁻¹Eᵀ.
// It needs a diagonal H and public equations, and its cost is only linear in the number of variables.
type rangeSpace struct {
	// columns is Eᵀ.
	columns             *matrix.Dense
	inverse, complement []float64
}

// newRangeSpace makes the equations explicit.
func newRangeSpace(all []*equations, n int) *rangeSpace {
	count := 0
	for _, e := range all {
		e.explicit, e.first = true, count
		count += len(e.target)
	}
	s := &rangeSpace{columns: &matrix.Dense{Rows: n, Cols: count, Data: make([]float64, n*count)}, complement: make([]float64, count*count)}
	for _, e := range all {
		for i, scale := range e.scaling.Scale {
			eachEntry(e.a, i, func(j int, v float64) { s.columns.Row(j)[e.first+i] = scale * v })
		}
	}
	return s
}

func (s *rangeSpace) factor(h []float64) {
	for j, v := range h {
		h[j] = 1 / v
	}
	s.inverse = h
	count := s.columns.Cols
	if count == 0 {
		return
	}
	clear(s.complement)
	matrix.AddGram(s.complement, s.columns, s.inverse, nil)
	// An equation with no entries has nothing of its own to be measured by.
	least := pivotShare * floats.Min(s.inverse)
	for i := range count {
		s.complement[i*count+i] += max(pivotShare*s.complement[i*count+i], least)
	}
	simd.Cholesky(s.complement, count)
}

func (s *rangeSpace) solve(b, e []float64) (u, v []float64) {
	u, v = floats.MulTo(make([]float64, len(b)), b, s.inverse), append([]float64{}, e...)
	if len(v) == 0 {
		return u, v
	}
	matrix.AddMulTrans(v, s.columns, u)
	simd.CholeskySolve(v, s.complement)
	matrix.MulVec(u, s.columns, v)
	floats.SubTo(u, b, u)
	floats.Mul(u, s.inverse)
	return u, v
}
