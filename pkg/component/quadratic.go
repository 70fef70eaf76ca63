package component

import (
	"errors"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/monotone"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Quadratic returns weight·(½xᵀQx + cᵀx), which is [Smooth] and [Proximable]. Only Q's symmetric part
// counts, and that must be positive semidefinite. A nil c is 0.
func Quadratic(weight float64, q mat.Matrix, c []float64) (Term, error) {
	square, err := checkAffineMap(weight, q, c)
	if err != nil {
		return nil, err
	}
	if !monotone.Is(square) {
		return nil, errors.New("the matrix is not positive semidefinite, so the term is not convex")
	}
	return catalogued(&quadratic{affineMap: newAffineMap(weight, monotone.SymmetricPart(square), c)})
}

type quadratic struct{ affineMap }

func (f *quadratic) Form() capability.Form { return capability.Form{Quadratic: &f.AffineMap} }

func (f *quadratic) Value(x []float64) float64 {
	return (simd.Dot(x, f.at(x)) + simd.Dot(x, f.Q)) / 2
}

func (f *quadratic) addHessian(dst []float64, scale float64, x []float64) {
	n := len(x)
	row := f.image
	for i := range n {
		clear(row)
		f.M.AddRow(row, 1, i)
		simd.Axpy(dst[i*n+i:(i+1)*n], scale, row[i:])
	}
}

func (f *quadratic) hessian() []float64 {
	h := make([]float64, len(f.Q)*len(f.Q))
	f.addHessian(h, 1, f.Q)
	return h
}

func (f *quadratic) proxJacobian(x []float64, step float64) capability.LowRank {
	var eigen mat.EigenSym
	var vectors mat.Dense
	jacobian := multiple(1, len(x))
	if !eigen.Factorize(mat.NewSymDense(len(x), f.hessian()), true) {
		return jacobian
	}
	eigen.VectorsTo(&vectors)
	for k, value := range eigen.Values(nil) {
		jacobian = jacobian.Plus(1/(1+step*max(value, 0))-1, mat.Col(nil, k, &vectors))
	}
	return jacobian
}

func (f *quadratic) Minimisers() (capability.Set, error) {
	return f.zeros(func() (*affine.Set, bool) { return affine.Stationary(f.hessian(), f.Q) })
}

func (f *quadratic) Hessian() capability.Hessian { return f.addHessian }

func (f *quadratic) Jacobian() capability.Jacobian { return f.proxJacobian }
