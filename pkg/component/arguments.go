package component

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// The checks name a bad entry's place but not its value, which may be private.

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func checkNonNegative(name string, v float64) error {
	if !isFinite(v) || v < 0 {
		return fmt.Errorf("the %s must be finite and not negative", name)
	}
	return nil
}

func checkFinite(name string, values []float64) error {
	if j := slices.IndexFunc(values, func(v float64) bool { return !isFinite(v) }); j >= 0 {
		return fmt.Errorf("entry %d of the %s is not a finite number", j+1, name)
	}
	return nil
}

// checkVector accepts nil, which stands for zeros of any length.
func checkVector(name string, values []float64, length int) error {
	if values != nil && len(values) != length {
		return fmt.Errorf("the %s has %d entries, but needs %d", name, len(values), length)
	}
	return checkFinite(name, values)
}

func checkCentred(weight float64, center []float64) error {
	return errors.Join(checkNonNegative("weight", weight), checkFinite("center", center))
}

func checkWeighted(weights, center []float64) error {
	if len(weights) == 0 {
		return errors.New("the weights are missing")
	}
	if j := slices.IndexFunc(weights, func(w float64) bool { return !isFinite(w) || w < 0 }); j >= 0 {
		return fmt.Errorf("weight %d must be finite and not negative", j+1)
	}
	return checkVector("center", center, len(weights))
}

func checkSet(weight float64, set Set) error {
	if set == nil {
		return errors.New("the set is missing")
	}
	return checkNonNegative("weight", weight)
}

func finiteMatrix(m mat.Matrix) (matrix.Matrix, error) {
	if m == nil {
		return nil, errors.New("the matrix is missing")
	}
	a := matrix.From(m)
	rows, cols := a.Dims()
	if cols == 0 {
		return nil, errors.New("the matrix has no columns")
	}
	for i := range rows {
		if !isFinite(a.RowNormSquared(i)) {
			return nil, fmt.Errorf("row %d of the matrix has an entry that is not finite, or is too large to square", i+1)
		}
	}
	return a, nil
}
