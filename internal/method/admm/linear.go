package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// linear is the map K from the variables that a term sees to the argument of its function:
// a scale, then a transform, then the rows of a loss. Only the model has a frame.
type linear struct {
	vars      []int
	scale     []float64
	transform capability.Linear
	rows      matrix.Matrix
	frame     centring.Frame
	size      int

	seen, scaled, middle []float64
	formed               matrix.Matrix
}

func newLinear(part *objective.Part, n int, frame centring.Frame) *linear {
	k := &linear{vars: part.Over, scale: part.Scale, transform: part.Transform, frame: frame}
	for j := 0; part.Over == nil && j < n; j++ {
		k.vars = append(k.vars, j)
	}
	k.size = len(k.vars)
	if k.scale == nil {
		k.scale = filled(k.size, 1)
	}
	k.seen, k.scaled = make([]float64, k.size), make([]float64, k.size)
	if k.transform != nil {
		k.size, _ = k.transform.Dims()
	}
	if loss := part.Form().Loss; loss != nil {
		k.rows, k.middle = loss.Rows().Matrix, make([]float64, k.size)
		k.size, _ = k.rows.Dims()
	}
	return k
}

func (k *linear) diagonal() bool { return k.transform == nil && k.rows == nil }

func (k *linear) rotation() bool {
	return k.transform != nil && k.rows == nil && k.transform.Orthonormal()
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
	if k.transform != nil {
		k.transform.Apply(inner, floats.MulTo(k.scaled, k.scale, local))
	} else {
		floats.MulTo(inner, k.scale, local)
	}
	if k.rows != nil {
		matrix.MulVec(dst, k.rows, k.frame.Uncentred(inner))
	}
}

// adjoint sets local to Kᵀy.
func (k *linear) adjoint(local, y []float64) {
	if k.rows != nil {
		clear(k.middle)
		matrix.AddMulTrans(k.middle, k.rows, y)
		y = k.middle
		k.frame.PullGradient(y)
	}
	if k.transform != nil {
		clear(k.scaled)
		k.transform.AddAdjoint(k.scaled, 1, y)
		y = k.scaled
	}
	floats.MulTo(local, k.scale, y)
}

// Dims, RowSquares and AddColumnSquares make K an [equilibrate.Squares].
func (k *linear) Dims() (rows, cols int) { return k.size, len(k.vars) }

func (k *linear) RowSquares(dst, weights []float64) { k.squares(dst, weights, k.apply) }

func (k *linear) AddColumnSquares(dst, weights []float64) { floats.Add(dst, k.columnSquares(weights)) }

func (k *linear) columnSquares(weights []float64) []float64 {
	return k.squares(make([]float64, len(k.vars)), weights, k.adjoint)
}

// squares estimates from a few random products (Bekas, Kokiopoulou and Saad, 2007), which is all that a scale needs.
func (k *linear) squares(sums, weights []float64, product func(dst, v []float64)) []float64 {
	const probes = 16
	if k.diagonal() || k.rotation() && spread(weights) == 1 && spread(k.scale) == 1 {
		return floats.MulTo(sums, weights, floats.MulTo(sums, k.scale, k.scale))
	}
	clear(sums)
	random := newRandom()
	probe, image := make([]float64, len(weights)), make([]float64, len(sums))
	for range probes {
		for i, weight := range weights {
			probe[i] = math.Sqrt(weight/probes) * jitter(random)
		}
		product(image, probe)
		simd.AddSquares(sums, 1, image)
	}
	return sums
}

// gram returns Kᵀdiag(weights)K.
func (k *linear) gram(weights []float64) []float64 {
	return matrix.Gram(k.matrix(), weights, k.frame.Shift)
}

// matrix returns K outside its frame.
func (k *linear) matrix() matrix.Matrix {
	switch {
	case k.formed != nil:
	case k.rows != nil && k.transform == nil && spread(k.scale) == 1 && k.scale[0] == 1:
		k.formed = k.rows
	default:
		a := &matrix.Sparse{Rows: k.size, Cols: len(k.vars), Start: []int{0}}
		pick, row := make([]float64, k.size), make([]float64, a.Cols)
		for i := range pick {
			pick[i] = 1
			k.adjoint(row, pick)
			pick[i] = 0
			for j, v := range row {
				if v != 0 {
					a.Index, a.Value = append(a.Index, int32(j)), append(a.Value, v)
				}
			}
			a.Start = append(a.Start, len(a.Index))
		}
		k.formed = a
	}
	return k.formed
}
