package matrix

import "math"

// AbsRowDot returns Σⱼ |aᵢⱼxⱼ|, the size of the parts that aᵢᵀx is summed from.
func AbsRowDot(a Matrix, i int, x []float64) (sum float64) {
	switch a := a.(type) {
	case *Dense:
		for j, v := range a.Row(i) {
			sum += math.Abs(v * x[j])
		}
	case *Sparse:
		index, value := a.Row(i)
		for k, j := range index {
			sum += math.Abs(value[k] * x[j])
		}
	}
	return sum
}

// AddAbsRows adds Σₖ |y[k]·(row from+k)|, entry by entry, to dst: the size of the parts of AddRows.
func AddAbsRows(dst []float64, a Matrix, from int, y []float64) {
	switch a := a.(type) {
	case *Dense:
		dst = dst[:a.Cols]
		for k, scale := range y {
			for j, v := range a.Row(from + k)[:len(dst)] {
				dst[j] += math.Abs(scale * v)
			}
		}
	case *Sparse:
		for k, scale := range y {
			index, value := a.Row(from + k)
			for p, j := range index {
				dst[j] += math.Abs(scale * value[p])
			}
		}
	}
}
