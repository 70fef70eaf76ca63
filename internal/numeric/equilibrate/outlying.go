package equilibrate

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Outlying returns, for each row, about the largest ratio of one of its cells to the geometric mean of that cell's
// column, zeros apart. Unlike a row's length it has no units, and unlike Ruiz's passes it tells a far-out cell at once.
func Outlying(a matrix.Matrix) []float64 {
	rows, cols := a.Dims()
	logs, counts, ratios := make([]float64, cols), make([]float64, cols), make([]float64, rows)
	eachExponent(a, func(_, j int, exponent float64) { logs[j], counts[j] = logs[j]+exponent, counts[j]+1 })
	eachExponent(a, func(i, j int, exponent float64) { ratios[i] = max(ratios[i], exponent-logs[j]/counts[j]) })
	for i, log := range ratios {
		ratios[i] = math.Exp2(log)
	}
	return ratios
}

func eachExponent(a matrix.Matrix, visit func(i, j int, exponent float64)) {
	rows, _ := a.Dims()
	for i := range rows {
		var index []int32
		var value []float64
		if sparse, ok := a.(*matrix.Sparse); ok {
			index, value = sparse.Row(i)
		} else {
			value = a.(*matrix.Dense).Row(i)
		}
		for j, v := range value {
			if index != nil {
				j = int(index[j])
			}
			if _, exponent := math.Frexp(v); v != 0 {
				visit(i, j, float64(exponent))
			}
		}
	}
}
