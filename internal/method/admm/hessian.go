package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// addHessian adds the term's share of the augmented Lagrangian's Hessian to the upper triangle of dst.
// It must follow differentiate.
func (t *term) addHessian(dst, x []float64) {
	n, curve := len(x), t.slope
	jacobian, known := t.f.(capability.ProxDifferentiable)
	switch {
	case t.loss != nil:
		t.loss.Evaluate(0, t.loss.slope, curve, t.image)
		t.addDiagonal(dst, n, curve)
	case t.coordinates != nil:
		for i := range t.coordinates {
			c := &t.coordinates[i]
			if curve[i] = c.Square; t.smooth == nil && pinned(c, t.point[i]) {
				curve[i] = t.factor * t.stiffness[i]
			}
		}
		t.addDiagonal(dst, n, curve)
	case t.smooth != nil && t.part.HasHessian() && t.k.size <= maxDense:
		t.part.AddHessian(dst, 1, x)
	case t.smooth == nil && known:
		sigma := t.factor * t.stiffness[0]
		t.addEnvelope(dst, n, sigma, jacobian.ProxJacobian(t.spare, 1/sigma))
	default:
		t.addDifferences(dst, x)
	}
}

// addEnvelope adds sigma·Kᵀ(I − J)K for the prox's Jacobian J.
func (t *term) addEnvelope(dst []float64, n int, sigma float64, jacobian capability.LowRank) {
	for i := range t.slope {
		if t.slope[i] = sigma; jacobian.Diagonal != nil {
			t.slope[i] *= max(0, 1-jacobian.Diagonal[i])
		}
	}
	t.addDiagonal(dst, n, t.slope)
	ascending := slices.IsSorted(t.k.vars) && t.k.vars[len(t.local)-1]-t.k.vars[0] == len(t.local)-1
	for r, vector := range jacobian.Vectors {
		t.k.adjoint(t.local, vector)
		for a, v := range t.local {
			scale, i := -sigma*jacobian.Weights[r]*v, t.k.vars[a]
			switch {
			case v == 0:
			case ascending:
				simd.Axpy(dst[i*n+i:][:len(t.local)-a], scale, t.local[a:])
			default:
				for b := a; b < len(t.local); b++ {
					dst[t.upper(n, a, b)] += scale * t.local[b]
				}
			}
		}
	}
}

// upper returns the place in an n × n upper triangle of two of the term's variables.
func (t *term) upper(n, a, b int) int {
	i, j := t.k.vars[a], t.k.vars[b]
	return min(i, j)*n + max(i, j)
}

// addDiagonal adds Kᵀdiag(curve)K.
func (t *term) addDiagonal(dst []float64, n int, curve []float64) {
	if t.k.diagonal() {
		for a, s := range t.k.scale {
			dst[t.upper(n, a, a)] += curve[a] * s * s
		}
		return
	}
	width, gram := len(t.local), t.k.gram(curve)
	for a := range width {
		for b := a; b < width; b++ {
			dst[t.upper(n, a, b)] += gram[a*width+b]
		}
	}
}

// addDifferences serves terms with no known Hessian. It restores the term's state.
func (t *term) addDifferences(dst, x []float64) {
	const nudge = 1e-8
	n, image, dual := len(x), slices.Clone(t.image), slices.Clone(t.dual)
	unit := make([]float64, len(t.local))
	for a := range unit {
		unit[a] = 1
		t.k.apply(t.slope, unit)
		unit[a] = 0
		reach := 0.0
		for i, rate := range t.slope {
			reach = max(reach, math.Abs(rate)/(math.Abs(image[i])+0.01*t.length[i]))
		}
		if reach == 0 {
			continue
		}
		floats.AddScaledTo(t.image, image, nudge/reach, t.slope)
		t.differentiate()
		t.k.adjoint(t.local, floats.SubTo(t.slope, t.dual, dual))
		for b, change := range t.local {
			dst[t.upper(n, a, b)] += change * reach / nudge * (1 + flag(a == b)) / 2
		}
	}
	copy(t.image, image)
	t.differentiate()
}

// operator returns the matrix of an operator term, and nil for a function.
func (t *term) operator() mat.Matrix {
	if operator, ok := t.f.(capability.Operator); ok {
		m, _ := operator.Map()
		return m
	}
	return nil
}

// addOperator adds KᵀMK to the whole n × n matrix dst.
func (t *term) addOperator(dst []float64, n int, m mat.Matrix) {
	if t.congruent == nil {
		t.congruent = t.congruence(m)
	}
	width := len(t.local)
	for a, i := range t.k.vars {
		for b, j := range t.k.vars {
			dst[i*n+j] += t.congruent[b*width+a]
		}
	}
}

// congruence returns KᵀMK, column by column.
func (t *term) congruence(m mat.Matrix) []float64 {
	width := len(t.local)
	columns, unit := make([]float64, width*width), make([]float64, width)
	for b := range unit {
		unit[b] = 1
		t.k.apply(t.slope, unit)
		unit[b] = 0
		clear(t.spare)
		for c, v := range t.slope {
			for r := 0; v != 0 && r < len(t.spare); r++ {
				t.spare[r] += m.At(r, c) * v
			}
		}
		t.k.adjoint(columns[b*width:(b+1)*width], t.spare)
	}
	return columns
}
