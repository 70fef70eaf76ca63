package transform

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Magnitudes returns |L|, the map whose entries are the absolute values of l's. It gives the size of
// what a product with l is summed from. Only its dimensions and products mean anything.
func Magnitudes(l capability.Linear) capability.Linear {
	switch l := l.(type) {
	case *stored:
		return unsignedMatrix{l}
	case difference:
		return unsignedDifference{l}
	case *haar:
		unsigned := *l
		unsigned.sign = 1
		return &unsigned
	}
	return Magnitudes(Matrix(matrix.OfMap(l)))
}

type unsignedMatrix struct{ *stored }

func (m unsignedMatrix) Apply(dst, x []float64) {
	for i := range dst {
		index, value := m.row(i)
		sum := 0.0
		for k, v := range value {
			if index != nil {
				k = int(index[k])
			}
			sum += math.Abs(v) * x[k]
		}
		dst[i] = sum
	}
}

func (m unsignedMatrix) AddAdjoint(dst []float64, scale float64, y []float64) {
	for i, factor := range y {
		if factor == 0 {
			continue
		}
		index, value := m.row(i)
		for k, v := range value {
			if index != nil {
				k = int(index[k])
			}
			dst[k] += scale * factor * math.Abs(v)
		}
	}
}

// row has no index where it is dense.
func (m unsignedMatrix) row(i int) (index []int32, value []float64) {
	if sparse, ok := m.a.(*matrix.Sparse); ok {
		return sparse.Row(i)
	}
	return nil, m.a.(*matrix.Dense).Row(i)
}

type unsignedDifference struct{ difference }

func (d unsignedDifference) Apply(dst, x []float64) {
	length := d.rowLength()
	across := length - d.channels
	for i := range d.height {
		row := x[i*length : (i+1)*length]
		floats.AddTo(dst[i*across:(i+1)*across], row[d.channels:], row[:across])
	}
	floats.AddTo(dst[d.height*across:], x[length:], x[:len(x)-length])
}

func (d unsignedDifference) AddAdjoint(dst []float64, scale float64, y []float64) {
	length := d.rowLength()
	across := length - d.channels
	for i := range d.height {
		row, steps := dst[i*length:(i+1)*length], y[i*across:(i+1)*across]
		simd.Axpy(row[d.channels:], scale, steps)
		simd.Axpy(row[:across], scale, steps)
	}
	down := y[d.height*across:]
	simd.Axpy(dst[length:], scale, down)
	simd.Axpy(dst[:len(dst)-length], scale, down)
}
