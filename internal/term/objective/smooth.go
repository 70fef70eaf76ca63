package objective

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// IsSmooth reports whether the part has a gradient, or is an operator.
func (p *Part) IsSmooth() bool { return is[component.Smooth](p.Term) }

// AddGradient adds scale times the gradient of a smooth part at x to dst, which must not alias x.
func (p *Part) AddGradient(dst []float64, scale float64, x []float64) {
	term, w := p.Term.(component.Smooth), p.workspace(len(x))
	if w.leading {
		term.AddGradient(w.at(dst), scale, w.at(x))
		return
	}
	clear(w.image)
	term.AddGradient(w.image, 1, w.at(x))
	w.place.AddAdjoint(dst, scale, w.image)
}

// Lipschitz returns the Lipschitz constant of the gradient, or +Inf if the part has none.
// It is the least one for losses, operators and quadratic terms, and a bound for other mapped terms.
func (p *Part) Lipschitz() float64 {
	term, ok := p.Term.(component.Smooth)
	if !ok {
		return math.Inf(1)
	}
	if p.Scale == nil && p.Transform == nil {
		return term.Lipschitz()
	}
	place := p.mapping()
	switch form := p.Form(); {
	case form.Loss != nil:
		return lossLipschitz(form.Loss.Rows(), place)
	case form.Operator != nil:
		return matrix.MapNorm(congruence(form.Operator.M, place))
	case form.Quadratic != nil:
		return matrix.MapNorm(congruence(form.Quadratic.M, place))
	case form.Separable != nil:
		return separableLipschitz(form.Separable, place)
	}
	return term.Lipschitz() * place.Norm() * place.Norm()
}

func lossLipschitz(rows datafit.Rows, place *placement) float64 {
	curvature := rows.Loss.Traits().Curvature
	if rows.Weight == 0 {
		return 0
	}
	if math.IsInf(curvature, 1) {
		return curvature
	}
	norm := matrix.MapNorm(compose(transform.Matrix(rows.RootWeighted()), place))
	return rows.Weight * curvature * norm * norm
}

func separableLipschitz(term capability.Coordinates, place *placement) float64 {
	rows, _ := place.Dims()
	roots := make([]float64, rows)
	for k := range roots {
		roots[k] = math.Sqrt(term.Coordinate(k).Square)
	}
	norm, uniform := scaleRange(roots)
	switch {
	case uniform:
		norm *= place.Norm()
	case place.transform == nil:
		place.gather(roots, roots)
		norm, _ = scaleRange(roots)
	default:
		norm = matrix.MapNorm(compose(&placement{n: rows, scale: roots}, place))
	}
	return norm * norm
}

// congruence returns the map LᵀML.
func congruence(m matrix.Matrix, l matrix.Map) matrix.Map {
	return compose(adjoint{l}, compose(transform.Matrix(m), l))
}

// adjoint is the transpose of a map. It allocates, and so serves set-up only.
type adjoint struct{ of matrix.Map }

func (a adjoint) Dims() (rows, cols int) {
	cols, rows = a.of.Dims()
	return rows, cols
}

func (a adjoint) Apply(dst, x []float64) {
	clear(dst)
	a.of.AddAdjoint(dst, 1, x)
}

func (a adjoint) AddAdjoint(dst []float64, scale float64, y []float64) {
	image := make([]float64, len(dst))
	a.of.Apply(image, y)
	simd.Axpy(dst, scale, image)
}

// HasHessian reports whether [Part.AddHessian] may be called.
func (p *Part) HasHessian() bool { return capability.Of(p.Term).Hessian() != nil }

// AddHessian adds scale times the Hessian at x to the upper triangle of the row-major square dst.
func (p *Part) AddHessian(dst []float64, scale float64, x []float64) {
	n := len(x)
	addHessian, w := capability.Of(p.Term).Hessian(), p.workspace(n)
	argument := w.at(x)
	m := len(argument)
	if w.leading && m == n {
		addHessian(dst, scale, x)
		return
	}
	if w.hessian == nil {
		w.hessian = make([]float64, m*m)
	}
	clear(w.hessian)
	addHessian(w.hessian, scale, argument)
	if p.Transform != nil {
		w.addCongruence(dst)
		return
	}
	for a := range m {
		for b := a; b < m; b++ {
			i, j := w.place.variable(a), w.place.variable(b)
			dst[min(i, j)*n+max(i, j)] += w.hessian[a*m+b] * w.place.factor(a) * w.place.factor(b)
		}
	}
}

// addCongruence adds LᵀHL to the upper triangle of dst, H being the term's Hessian.
func (w *workspace) addCongruence(dst []float64) {
	m, n := w.place.Dims()
	if w.formed == nil {
		w.formed, w.combined = formed(w.place), make([]float64, n)
	}
	for a := range m {
		clear(w.combined)
		for b := range m {
			h := w.hessian[min(a, b)*m+max(a, b)]
			if h != 0 {
				w.formed.AddRow(w.combined, h, b)
			}
		}
		for i, v := range w.formed.Row(a) {
			if v != 0 {
				simd.Axpy(dst[i*n+i:(i+1)*n], v, w.combined[i:])
			}
		}
	}
}
