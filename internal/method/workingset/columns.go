package workingset

import "github.com/ringsolve/ringsolve/internal/numeric/matrix"

// columnStorage holds a copy of some of a matrix's columns, and is reused for each working set.
type columnStorage struct {
	value []float64
	index []int32
	start []int
	// place has each column's place in the copy, or -1, and counts its stored entries.
	place, counts []int32
}

// take returns a's ascending columns, valid until the next call. Compressed rows stay compressed.
func (s *columnStorage) take(a matrix.Matrix, columns []int) matrix.Matrix {
	rows, cols := a.Dims()
	if len(columns) == cols {
		s.value, s.index = nil, nil
		return a
	}
	if sparse, ok := a.(*matrix.Sparse); ok {
		return s.takeSparse(sparse, columns)
	}
	if cap(s.value) < rows*len(columns) {
		s.value = matrix.Allocate[float64](rows * min(cols, len(columns)+len(columns)/4))
	}
	taken := &matrix.Dense{Rows: rows, Cols: len(columns), Data: s.value[:rows*len(columns)]}
	for i := range rows {
		gather(taken.Row(i), a.(*matrix.Dense).Row(i), columns)
	}
	return taken
}

func (s *columnStorage) takeSparse(a *matrix.Sparse, columns []int) matrix.Matrix {
	if s.start == nil {
		s.start, s.place, s.counts = make([]int, a.Rows+1), make([]int32, a.Cols), make([]int32, a.Cols)
		for _, c := range a.Index[a.Start[0]:a.Start[a.Rows]] {
			s.counts[c]++
		}
	}
	entries := 1 // the loop below writes one past the last
	for _, c := range columns {
		entries += int(s.counts[c])
	}
	if len(s.index) < entries {
		room := min(entries+entries/4, a.Stored()+1)
		s.value, s.index = matrix.Allocate[float64](room), matrix.Allocate[int32](room)
	}
	for c := range s.place {
		s.place[c] = -1
	}
	for k, c := range columns {
		s.place[c] = int32(k)
	}
	kept := 0
	for i := range a.Rows {
		index, value := a.Row(i)
		for k, c := range index {
			// Each entry is written and then kept or not, since a branch here could not be predicted.
			place := s.place[c]
			s.index[kept], s.value[kept] = place, value[k]
			kept += int(1 + place>>31)
		}
		s.start[i+1] = kept
	}
	return &matrix.Sparse{Rows: a.Rows, Cols: len(columns), Start: s.start, Index: s.index[:kept], Value: s.value[:kept]}
}
