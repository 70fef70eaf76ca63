package objective

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/lossterm"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// maxAbsorbed bounds the entries of a dense matrix that is formed to take a transform in.
const maxAbsorbed = 1 << 22

// absorption caches [Part.absorbed].
type absorption struct {
	owner *Part
	term  component.Term
}

// absorbed returns a term that equals the part, up to a constant, on the variables that it sees,
// with the scale and the transform taken into its matrix. It returns nil if there is none.
func (p *Part) absorbed() component.Term {
	if p.Scale == nil && p.Transform == nil {
		return p.Term
	}
	if p.absorption == nil || p.absorption.owner != p {
		term, err := p.absorb()
		if err != nil { // the product has no solution, or has left the range of numbers
			term = nil
		}
		p.absorption = &absorption{p, term}
	}
	return p.absorption.term
}

func (p *Part) absorb() (component.Term, error) {
	form := p.Form()
	if form.Loss != nil {
		rows := form.Loss.Rows()
		rows.Matrix = p.mappedRows(rows.Matrix)
		return lossterm.Of(&rows), nil
	}
	place := p.mapping()
	rows, cols := place.Dims()
	if p.Transform != nil && max(rows, cols)*cols > maxAbsorbed {
		return nil, nil
	}
	switch {
	case form.Operator != nil:
		return component.Operator(1, p.mappedSquare(form.Operator.M), pulledBack(place, form.Operator.Q))
	case form.Quadratic != nil:
		return component.Quadratic(1, p.mappedSquare(form.Quadratic.M), pulledBack(place, form.Quadratic.Q))
	case form.Set != nil:
		if a, b, ok := p.mappedEquations(form.Set); ok {
			return absorbEquations(a, b)
		}
	case form.Separable != nil:
		if a, b, ok := asLeastSquares(form.Separable, place); ok {
			return component.Loss(1, component.LeastSquares(), a, b)
		}
	}
	return nil, nil
}

func absorbEquations(a matrix.Matrix, b []float64) (component.Term, error) {
	set, consistent := affine.Solutions(a, b)
	if !consistent {
		return nil, capability.ErrNoMinimiser
	}
	return component.Indicator(set)
}

// mappedRows returns a·Transform·diag(Scale).
func (p *Part) mappedRows(a matrix.Matrix) matrix.Matrix {
	if p.Transform != nil {
		a = formed(compose(transform.Matrix(a), p.Transform))
	}
	if p.Scale != nil {
		a = matrix.Rescaled(a, nil, p.Scale)
	}
	return a
}

// mappedSquare returns LᵀML, which stays sparse under a scale alone.
func (p *Part) mappedSquare(m matrix.Matrix) matrix.Matrix {
	sparse, ok := m.(*matrix.Sparse)
	if !ok || p.Transform != nil {
		return formed(congruence(m, p.mapping()))
	}
	sparse = matrix.Rescaled(sparse, nil, nil).(*matrix.Sparse)
	for i, s := range p.Scale {
		index, value := sparse.Row(i)
		for k, j := range index {
			value[k] *= s * p.Scale[j]
		}
	}
	return sparse
}

// mappedEquations returns the equations of an affine set on the variables that the term sees.
func (p *Part) mappedEquations(set capability.Set) (a matrix.Matrix, b []float64, ok bool) {
	flat := set.Form().Equations
	if flat == nil {
		return nil, nil, false
	}
	normals, offset := flat.Normals, flat.Offset
	size, _ := p.mapping().Dims()
	return p.mappedRows(&matrix.Dense{Rows: len(offset), Cols: size, Data: slices.Concat(normals...)}), offset, true
}

// asLeastSquares writes a separable term of the map's image as ½‖Ax − b‖², if it is a sum of squares.
func asLeastSquares(term capability.Coordinates, place *placement) (a matrix.Matrix, b []float64, ok bool) {
	rows := formed(place)
	b = make([]float64, rows.Rows)
	for i := range b {
		c := term.Coordinate(i)
		if !c.IsQuadratic() || c.Square == 0 && c.Linear != 0 {
			return nil, nil, false
		}
		root := math.Sqrt(c.Square)
		floats.Scale(root, rows.Row(i))
		if root > 0 {
			b[i] = -c.Linear / root
		}
	}
	return rows, b, true
}

func pulledBack(l capability.Linear, y []float64) []float64 {
	_, cols := l.Dims()
	x := make([]float64, cols)
	l.AddAdjoint(x, 1, y)
	return x
}
