package admm

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// linear is the map K from the variables that a term sees to the argument of its function:
// a scale, then a transform, then the rows of a loss.
type linear struct {
	vars  []int
	scale []float64
	// placed is the scale and the transform together, or nil where there is no transform.
	placed capability.Linear
	rows   matrix.Matrix
	// centre, unless nil, is taken off every row through the intercept, which is the last variable.
	centre []float64
	size   int
	// norms has the length of each column, estimated unless K is diagonal.
	norms []float64

	seen, middle []float64
	formed       matrix.Matrix
}

func newLinear(part *objective.Part, n int, rows matrix.Matrix, centre []float64) *linear {
	k := &linear{vars: part.Over, scale: part.Scale, rows: rows, centre: centre}
	if k.vars == nil {
		k.vars = make([]int, n)
		for j := range k.vars {
			k.vars[j] = j
		}
	}
	k.size = len(k.vars)
	if k.scale == nil {
		k.scale = filled(k.size, 1)
	}
	k.seen = make([]float64, k.size)
	if part.Transform != nil {
		k.placed = (&objective.Part{Scale: part.Scale, Transform: part.Transform}).Map(k.size)
		k.size, _ = k.placed.Dims()
	}
	if rows != nil {
		k.middle = make([]float64, k.size)
		k.size, _ = rows.Dims()
	}
	k.norms = k.columnSquares(filled(k.size, 1))
	for j, square := range k.norms {
		k.norms[j] = math.Sqrt(square)
	}
	return k
}

func (k *linear) diagonal() bool { return k.placed == nil && k.rows == nil }

// rounding returns the length below which a column may be only what centring left of it.
func (k *linear) rounding(column int) float64 {
	if k.centre == nil {
		return 0
	}
	return 1e-13 * math.Abs(k.centre[column]) * math.Sqrt(float64(k.size))
}

// gather returns the entries of x that the term sees, in scratch space.
func (k *linear) gather(x []float64) []float64 {
	for i, j := range k.vars {
		k.seen[i] = x[j]
	}
	return k.seen
}

// scatter adds local to the term's entries of dst.
func (k *linear) scatter(dst, local []float64) {
	for i, j := range k.vars {
		dst[j] += local[i]
	}
}

// apply sets dst to K·local.
func (k *linear) apply(dst, local []float64) {
	inner := dst
	if k.rows != nil {
		inner = k.middle
	}
	if k.placed != nil {
		k.placed.Apply(inner, local)
	} else {
		floats.MulTo(inner, k.scale, local)
	}
	if k.centre != nil {
		inner[len(inner)-1] -= simd.Dot(k.centre, inner)
	}
	if k.rows != nil {
		matrix.MulVec(dst, k.rows, inner)
	}
}

// adjoint sets local to Kᵀy.
func (k *linear) adjoint(local, y []float64) {
	if k.rows != nil {
		clear(k.middle)
		matrix.AddMulTrans(k.middle, k.rows, y)
		y = k.middle
	}
	if k.centre != nil {
		simd.Axpy(y, -y[len(y)-1], k.centre)
	}
	if k.placed == nil {
		floats.MulTo(local, k.scale, y)
		return
	}
	clear(local)
	k.placed.AddAdjoint(local, 1, y)
}

// columnSquares returns Σᵢ weights[i]·Kᵢⱼ² for each column j.
func (k *linear) columnSquares(weights []float64) []float64 {
	return k.squares(len(k.vars), weights, k.adjoint)
}

// rowSquares returns Σⱼ weights[j]·Kᵢⱼ² for each row i.
func (k *linear) rowSquares(weights []float64) []float64 {
	return k.squares(k.size, weights, k.apply)
}

// squares estimates from a few random products, which is all that a choice of scale needs.
func (k *linear) squares(size int, weights []float64, product func(dst, v []float64)) []float64 {
	const probes = 16
	sums := make([]float64, size)
	if k.diagonal() {
		for i, s := range k.scale {
			sums[i] = weights[i] * s * s
		}
		return sums
	}
	random := newRandom()
	probe, image := make([]float64, len(weights)), make([]float64, size)
	for range probes {
		for i, weight := range weights {
			probe[i] = math.Sqrt(weight/probes) * jitter(random)
		}
		product(image, probe)
		for i, v := range image {
			sums[i] += v * v
		}
	}
	return sums
}

// gram returns the upper triangle of Kᵀdiag(weights)K.
func (k *linear) gram(weights []float64) []float64 {
	if k.formed == nil {
		k.formed = k.form()
	}
	return matrix.Gram(k.formed, weights, k.centre)
}

// form returns K as a matrix, less its centre.
func (k *linear) form() matrix.Matrix {
	if k.placed == nil {
		if floats.Min(k.scale) == 1 && floats.Max(k.scale) == 1 {
			return k.rows
		}
		return matrix.Rescaled(k.rows, nil, k.scale)
	}
	index, value := make([][]int32, k.size), make([][]float64, k.size)
	unit, column := make([]float64, len(k.vars)), make([]float64, k.size)
	for j := range unit {
		unit[j] = 1
		k.apply(column, unit)
		unit[j] = 0
		for i, v := range column {
			if v != 0 {
				index[i], value[i] = append(index[i], int32(j)), append(value[i], v)
			}
		}
	}
	a := &matrix.Sparse{Rows: k.size, Cols: len(unit), Start: []int{0}}
	for i := range index {
		a.Index, a.Value = append(a.Index, index[i]...), append(a.Value, value[i]...)
		a.Start = append(a.Start, len(a.Index))
	}
	return a
}

// newRandom returns the same stream each time, so that runs repeat.
func newRandom() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// jitter returns a number of either sign whose size is about 1. No two are equal, so sums of a few do not vanish.
func jitter(random *rand.Rand) float64 {
	v := random.Float64() - 0.5
	return v + math.Copysign(0.75, v)
}
