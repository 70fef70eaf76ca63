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
	return f, nil
}

// OperatorConstraint returns an [Operator] whose value is half the squared norm of the map.
// As a constraint, it stands for Mx + q = 0.
func OperatorConstraint(weight float64, m mat.Matrix, q []float64) (Term, error) {
	f, err := newOperator(weight, m, q)
	if err != nil {
		return nil, err
	}
	return operatorConstraint{f}, nil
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

func (f *operator) Map() (m mat.Matrix, q []float64) { return f.m, f.q }

// Minimisers returns the map's zeros.
func (f *operator) Minimisers() (capability.Projector, bool) {
	return affine.Solutions(f.m, floats.ScaleTo(slices.Clone(f.q), -1, f.q))
}

type operatorConstraint struct{ *operator }

func (f operatorConstraint) Value(x []float64) float64 {
	image := f.at(x)
	return simd.Dot(image, image) / 2
}

// affineMap is the monotone x ↦ Mx + q, as a gradient. The weight is inside m and q.
type affineMap struct {
	m         matrix.Matrix
	q, image  []float64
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
		m: matrix.Rescaled(m, nil, slices.Repeat([]float64{weight}, n)),
		q: make([]float64, n), image: make([]float64, n), norm: math.NaN(),
	}
	vectorOf(q).addTo(f.q, weight)
	return f
}

func (f *affineMap) Size() int { return len(f.q) }

func (f *affineMap) at(x []float64) []float64 {
	matrix.MulVec(f.image, f.m, x)
	floats.Add(f.image, f.q)
	return f.image
}

func (f *affineMap) AddGradient(dst []float64, scale float64, x []float64) {
	simd.Axpy(dst, scale, f.at(x))
}

func (f *affineMap) Lipschitz() float64 {
	if math.IsNaN(f.norm) {
		f.norm = matrix.Norm(f.m)
	}
	return f.norm
}

func (f *affineMap) Prox(x []float64, step float64) {
	if f.resolvent == nil {
		f.resolvent = monotone.NewResolvent(f.m)
	}
	simd.Axpy(x, -step, f.q)
	f.resolvent.Solve(x, step)
}
