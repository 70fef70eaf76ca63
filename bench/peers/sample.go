package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// The losses that are raced.
const (
	logistic     = "logistic"
	leastSquares = "least_squares"
)

// sample is generated rows. Every number has six decimals, so files hold it exactly.
type sample struct {
	loss   string
	a      matrix.Matrix
	target []float64
}

func sixDecimals(v float64) float64 { return math.Round(v*1e6) / 1e6 }

// correlatedSample has standard normal columns, with correlation 0.9^|i − j|. A fifth of them matter.
func correlatedSample(loss string, rows, cols int) sample {
	const correlation = 0.9
	random := rand.New(rand.NewPCG(1, 1))
	a := &matrix.Dense{Rows: rows, Cols: cols, Data: matrix.Allocate[float64](rows * cols)}
	for i := range rows {
		v := random.NormFloat64()
		for j := range cols {
			v = correlation*v + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
			a.Data[i*cols+j] = sixDecimals(v)
		}
	}
	return drawTargets(loss, a, 5, 2/math.Sqrt(float64(cols)/5), random)
}

// scatteredSample has perRow standard normal entries in each row, at uniform places.
// A tenth of the columns matter.
func scatteredSample(rows, cols, perRow int) sample {
	random := rand.New(rand.NewPCG(2, 1))
	a := &matrix.Sparse{Rows: rows, Cols: cols, Start: []int{0}}
	for range rows {
		var index []int32
		for len(index) < perRow {
			if j := random.Int32N(int32(cols)); !slices.Contains(index, j) {
				index, a.Value = append(index, j), append(a.Value, sixDecimals(random.NormFloat64()))
			}
		}
		slices.Sort(index)
		a.Index = append(a.Index, index...)
		a.Start = append(a.Start, len(a.Index))
	}
	return drawTargets(logistic, a, 10, 1, random)
}

// drawTargets follows a model in which one column in every has a normal coefficient of that spread.
func drawTargets(loss string, a matrix.Matrix, every int, spread float64, random *rand.Rand) sample {
	rows, cols := a.Dims()
	truth, target := make([]float64, cols), make([]float64, rows)
	for j := 0; j < cols; j += every {
		truth[j] = spread * random.NormFloat64()
	}
	matrix.MulVec(target, a, truth)
	for i, z := range target {
		switch {
		case loss == leastSquares:
			target[i] = sixDecimals(z + random.NormFloat64())
		case random.Float64() < 1/(1+math.Exp(-z)):
			target[i] = 1
		default:
			target[i] = 0
		}
	}
	return sample{loss, a, target}
}

func (s sample) shape() string {
	rows, cols := s.a.Dims()
	return fmt.Sprintf("%s × %s", count(rows), count(cols))
}

// bytes is the rows' size in memory, as float64 or in compressed rows.
func (s sample) bytes() int64 {
	if _, sparse := s.a.(*matrix.Sparse); sparse {
		return int64(12*s.a.Stored() + 8*len(s.target))
	}
	return int64(8 * s.a.Stored())
}

// elasticNet is the penalty l1·‖x‖₁ + (l2/2)·‖x‖².
type elasticNet struct{ l1, l2 float64 }

// objective judges every solver's answer alike. An entry after the last column's is the intercept.
func (s sample) objective(penalty elasticNet, x []float64) float64 {
	_, cols := s.a.Dims()
	if len(x) < cols {
		return math.NaN()
	}
	x, intercept := x[:cols], floats.Sum(x[cols:])
	sum := 0.0
	for i, b := range s.target {
		z := s.a.RowDot(i, x) + intercept
		if s.loss == leastSquares {
			sum += (z - b) * (z - b) / 2
		} else {
			sum += max(z, 0) + math.Log1p(math.Exp(-math.Abs(z))) - b*z
		}
	}
	return sum/float64(len(s.target)) + penalty.l1*floats.Norm(x, 1) + penalty.l2/2*floats.Dot(x, x)
}
