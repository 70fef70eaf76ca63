package matrix

// Build returns the m rows of n entries that fill gives, without their zeros unless those are few.
// fill is given a row of zeros.
func Build(m, n int, fill func(i int, row []float64)) Matrix {
	a := &Sparse{Rows: m, Cols: n, Start: []int{0}}
	row := make([]float64, n)
	for i := range m {
		clear(row)
		fill(i, row)
		for j, v := range row {
			if v != 0 {
				a.Index, a.Value = append(a.Index, int32(j)), append(a.Value, v)
			}
		}
		a.Start = append(a.Start, len(a.Index))
	}
	if 2*len(a.Value) <= m*n {
		return a
	}
	dense := &Dense{Rows: m, Cols: n, Data: make([]float64, m*n)}
	for i := range m {
		a.AddRow(dense.Row(i), 1, i)
	}
	return dense
}

// OfMap returns the matrix of a linear map.
func OfMap(l Map) Matrix {
	m, n := l.Dims()
	pick := make([]float64, m)
	return Build(m, n, func(i int, row []float64) {
		pick[i] = 1
		l.AddAdjoint(row, 1, pick)
		pick[i] = 0
	})
}
