package component

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/monotone"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Operator returns the monotone map x ↦ weight·(Mx + q), for games and variational inequalities.
// It is no function, but it is [Smooth] and [Proximable]: its value is 0, its gradient is the map and its
// prox is the map's resolvent. M + Mᵀ must be positive semidefinite. A nil q is 0.
func Operator(weight float64, m mat.Matrix, q []float64) (Term, error) {
	f, err := newOperator(weight, m, q)
	if err != nil {
		return nil, err
	}
	return catalogued(f)
}

// OperatorConstraint returns an [Operator] whose value is half the squared norm of the map.
// As a constraint, it stands for Mx + q = 0.
func OperatorConstraint(weight float64, m mat.Matrix, q []float64) (Term, error) {
	f, err := newOperator(weight, m, q)
	if err != nil {
		return nil, err
	}
	return catalogued(operatorConstraint{f})
}

func newOperator(weight float64, m mat.Matrix, q []float64) (*operator, error) {
	square, err := checkAffineMap(weight, m, q)
	if err != nil {
		return nil, err
	}
	if !monotone.Is(square) {
		return nil, errors.New("the operator is not monotone: M + Mᵀ is not positive semidefinite")
	}
	return &operator{newAffineMap(weight, square, q)}, nil
}

type operator struct{ affineMap }

func (*operator) Value([]float64) float64 { return 0 }

func (f *operator) Form() capability.Form { return capability.Form{Operator: &f.AffineMap} }

func (*operator) Hessian() capability.Hessian { return nil }

func (*operator) Jacobian() capability.Jacobian { return nil }

// Minimisers returns the map's zeros.
func (f *operator) Minimisers() (capability.Set, error) {
	return f.zeros(func() (*affine.Set, bool) { return affine.Solutions(f.M, floats.ScaleTo(slices.Clone(f.Q), -1, f.Q)) })
}

type operatorConstraint struct{ *operator }

func (f operatorConstraint) Value(x []float64) float64 {
	image := f.at(x)
	return simd.Dot(image, image) / 2
}

// affineMap is the monotone x ↦ Mx + q, as a gradient. The weight is inside M and Q.
type affineMap struct {
	capability.AffineMap
	recedesByForm
	image     []float64
	norm      float64
	resolvent *monotone.Resolvent
}

func checkAffineMap(weight float64, m mat.Matrix, q []float64) (matrix.Matrix, error) {
	square, err := finiteMatrix(m)
	if err != nil {
		return nil, err
	}
	rows, cols := square.Dims()
	if rows != cols {
		return nil, fmt.Errorf("the matrix is %d × %d, but must be square", rows, cols)
	}
	return square, errors.Join(checkNonNegative("weight", weight), checkVector("vector", q, rows))
}

func newAffineMap(weight float64, m matrix.Matrix, q []float64) affineMap {
	n, _ := m.Dims()
	f := affineMap{
		AffineMap: capability.AffineMap{M: matrix.Rescaled(m, nil, slices.Repeat([]float64{weight}, n)), Q: make([]float64, n)},
		image:     make([]float64, n), norm: math.NaN(),
	}
	vectorOf(q).addTo(f.Q, weight)
	return f
}

func (f *affineMap) Size() int { return len(f.Q) }

func (f *affineMap) at(x []float64) []float64 {
	matrix.MulVec(f.image, f.M, x)
	floats.Add(f.image, f.Q)
	return f.image
}

func (f *affineMap) AddGradient(dst []float64, scale float64, x []float64) {
	simd.Axpy(dst, scale, f.at(x))
}

func (f *affineMap) Lipschitz() float64 {
	if math.IsNaN(f.norm) {
		f.norm = matrix.Norm(f.M)
	}
	return f.norm
}

func (f *affineMap) Prox(x []float64, step float64) {
	if f.resolvent == nil {
		f.resolvent = monotone.NewResolvent(f.M)
	}
	simd.Axpy(x, -step, f.Q)
	f.resolvent.Solve(x, step)
}

func (*affineMap) InMetric() capability.MetricProx { return nil }

// zeros returns the set that solve finds, unless the matrix is too large for that.
func (f *affineMap) zeros(solve func() (set *affine.Set, consistent bool)) (capability.Set, error) {
	if !affine.Affordable(f.Size(), f.Size()) {
		return nil, capability.ErrUnknownMinimisers
	}
	set, consistent := solve()
	if !consistent {
		return nil, capability.ErrNoMinimiser
	}
	return set, nil
}
