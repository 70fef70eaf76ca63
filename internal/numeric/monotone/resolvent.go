package monotone

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/ringsolve/ringsolve/internal/numeric/krylov"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	epsilon = 0x1p-52
	// maxRefactored is the size up to which factoring for each new step costs less than refining.
	maxRefactored = 48
)

// Resolvent solves (I + step·M)y = x for a monotone M. An answer depends on its arguments alone,
// never on earlier calls. It is not for concurrent use.
type Resolvent struct {
	m         matrix.Matrix
	symmetric bool

	// lu holds the factors of I + factoredStep·M, whose rows were swapped as pivots says.
	lu           []float64
	pivots       []int
	factoredStep float64

	cg                    krylov.CG
	right, residual, back []float64
}

// NewResolvent returns the resolvent of m.
func NewResolvent(m matrix.Matrix) *Resolvent {
	n, _ := m.Dims()
	r := &Resolvent{m: m, factoredStep: math.NaN(), right: make([]float64, n), residual: make([]float64, n)}
	if factorable(m) {
		r.lu, r.pivots = make([]float64, n*n), make([]int, n)
	} else {
		r.symmetric = isSymmetric(m)
		r.back = make([]float64, n)
	}
	return r
}

// Solve replaces x by (I + step·M)⁻¹x.
func (r *Resolvent) Solve(x []float64, step float64) {
	copy(r.right, x)
	if r.lu == nil {
		r.iterate(x, step)
		return
	}
	near := step
	if len(x) > maxRefactored {
		// Steps that change each cycle share the factors of the nearest step with five binary digits.
		fraction, exponent := math.Frexp(step)
		near = math.Ldexp(math.Round(fraction*32)/32, exponent)
	}
	if near != r.factoredStep {
		r.factor(near)
	}
	r.substitute(x)
	// Each refinement cuts the error by the relative gap between the two steps.
	gap := math.Abs(step-near) / near
	for left := gap; left > epsilon; left *= gap {
		r.apply(r.residual, x, step)
		r.substitute(floats.SubTo(r.residual, r.right, r.residual))
		floats.Add(x, r.residual)
	}
}

// apply sets dst to (I + step·M)x.
func (r *Resolvent) apply(dst, x []float64, step float64) {
	matrix.MulVec(dst, r.m, x)
	floats.AddScaledTo(dst, x, step, dst)
}

func (r *Resolvent) row(i int) []float64 { return r.lu[i*len(r.pivots):][:len(r.pivots)] }

// factor cannot fail: a pivot that rounding has wiped out is replaced by the size of that rounding.
func (r *Resolvent) factor(step float64) {
	n := len(r.pivots)
	clear(r.lu)
	for i := range n {
		r.m.AddRow(r.row(i), step, i)
		r.row(i)[i]++
	}
	lapack64.Getrf(blas64.General{Rows: n, Cols: n, Stride: max(1, n), Data: r.lu}, r.pivots)
	for k := range n {
		if r.row(k)[k] == 0 {
			r.row(k)[k] = 1 + epsilon*step*math.Sqrt(r.m.RowNormSquared(k))
		}
	}
	r.factoredStep = step
}

func (r *Resolvent) substitute(x []float64) {
	for k, p := range r.pivots {
		x[k], x[p] = x[p], x[k]
		x[k] -= simd.Dot(r.row(k)[:k], x[:k])
	}
	for k := len(x) - 1; k >= 0; k-- {
		x[k] = (x[k] - simd.Dot(r.row(k)[k+1:], x[k+1:])) / r.row(k)[k]
	}
}

// iterate runs conjugate gradients on the system itself if it is symmetric. Else it is Craig's method,
// which runs them on AAᵀz = x and adds up y = Aᵀz step by step.
func (r *Resolvent) iterate(y []float64, step float64) {
	const tolerance = 1e-14
	unit := floats.Norm(r.right, math.Inf(1))
	if unit == 0 {
		return
	}
	floats.Scale(1/unit, r.right)
	system := krylov.System{Multiply: func(dst, v []float64) { r.apply(dst, v, step) }, Reduction: tolerance, MaxSteps: 20 * len(y)}
	solution := y
	if !r.symmetric {
		clear(y)
		solution = r.right
		system.Multiply = func(dst, v []float64) {
			clear(r.back)
			matrix.AddMulTrans(r.back, r.m, v)
			r.apply(dst, floats.AddScaledTo(r.back, v, step, r.back), step)
		}
		system.Stepped = func(length float64) { simd.Axpy(y, length, r.back) }
	}
	r.cg.Solve(solution, r.right, system)
	floats.Scale(unit, y)
}
