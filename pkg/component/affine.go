package component

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Affine returns {x : Ax = target}. A may lack rank, but the equations must have a solution.
// A nil target is 0.
func Affine(a mat.Matrix, target []float64) (Set, error) {
	equations, err := finiteMatrix(a)
	if err != nil {
		return nil, err
	}
	rows, cols := equations.Dims()
	if err := checkVector("target", target, rows); err != nil {
		return nil, err
	}
	if !affine.Affordable(rows, cols) {
		return nil, fmt.Errorf("%d equations in %d variables are too many to project on exactly", rows, cols)
	}
	if target == nil {
		target = make([]float64, rows)
	}
	set, consistent := affine.Solutions(equations, target)
	if !consistent {
		return nil, errors.New("the equations have no solution, so the affine set is empty; " +
			"a least_squares constraint takes their best fits instead")
	}
	return cataloguedSet(solutions{set, equations, slices.Clone(target)})
}

// solutions is an affine set that remembers its equations.
type solutions struct {
	*affine.Set
	a      matrix.Matrix
	target []float64
}

func (s solutions) Form() capability.SetForm {
	form := s.Set.Form()
	form.Inequalities = func(int) (a matrix.Matrix, lower, upper []float64) { return s.a, s.target, s.target }
	return form
}
