package affine_test

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
)

func times(a mat.Matrix, x []float64) []float64 {
	rows, _ := a.Dims()
	y := make([]float64, rows)
	matrix.MulVec(y, matrix.From(a), x)
	return y
}

// forEachSystem tries matrices of every shape and rank, with columns up to twelve decades apart.
// The point has entries of about one in its columns' units.
func forEachSystem(t *testing.T, check func(t *testing.T, r termtest.Random, a *mat.Dense, rank int, point []float64)) {
	for _, c := range []struct{ rows, cols, rank int }{{3, 8, 3}, {6, 8, 4}, {30, 6, 6}, {30, 6, 3}, {5, 5, 5}, {1, 1, 1}} {
		for _, decades := range []float64{0, 6} {
			t.Run(fmt.Sprint(c, decades), func(t *testing.T) {
				for seed := range uint64(20) {
					r := termtest.NewRandom(seed)
					units, point := r.Positive(c.cols, decades), r.Vector(c.cols, 1)
					var a mat.Dense
					a.Product(r.Matrix(c.rows, c.rank), r.Matrix(c.rank, c.cols), mat.NewDiagDense(c.cols, units))
					floats.Div(point, units)
					check(t, r, &a, c.rank, point)
				}
			})
		}
	}
}

// checkFits fails unless the set has that rank and its points give the same Ax as the given one.
func checkFits(t *testing.T, set *affine.Set, a *mat.Dense, rank int, point []float64, tolerance float64) {
	t.Helper()
	if len(set.Normals) != rank {
		t.Fatalf("the rank is %d, want %d", len(set.Normals), rank)
	}
	termtest.Near(t, "Ax", times(a, set.Point(len(point))), times(a, point), tolerance)
	basis := slices.Concat(set.Normals, set.NullBasis(len(point)))
	for i, u := range basis {
		unit := make([]float64, len(point))
		unit[i] = 1
		termtest.Near(t, "the basis's products", times(mat.NewDense(len(basis), len(u), slices.Concat(basis...)), u), unit, 1e-14)
	}
}

func TestSolutions(t *testing.T) {
	forEachSystem(t, func(t *testing.T, r termtest.Random, a *mat.Dense, rank int, point []float64) {
		b := times(a, point)
		set, consistent := affine.Solutions(a, b)
		if !consistent {
			t.Fatal("consistent equations were called inconsistent")
		}
		checkFits(t, set, a, rank, point, 1e-9)
		floats.Add(b, r.Vector(len(b), 1e-4))
		if _, consistent = affine.Solutions(a, b); consistent != (rank == len(b)) {
			t.Fatalf("with noise, consistent = %v", consistent)
		}
	})
}

func TestLeastSquaresIgnoresWhatTheColumnsCannotReach(t *testing.T) {
	forEachSystem(t, func(t *testing.T, r termtest.Random, a *mat.Dense, rank int, point []float64) {
		rows, _ := a.Dims()
		orthogonal, _ := affine.Solutions(a.T(), make([]float64, len(point)))
		b := r.Vector(rows, 1)
		orthogonal.Project(b)
		floats.Add(b, times(a, point))
		checkFits(t, affine.LeastSquares(a, b), a, rank, point, 1e-9)
	})
}

func TestStationary(t *testing.T) {
	forEachSystem(t, func(t *testing.T, r termtest.Random, a *mat.Dense, rank int, point []float64) {
		h := matrix.Gram(matrix.From(a), nil, nil)
		c := times(a.T(), times(a, point))
		floats.Scale(-1, c)
		set, consistent := affine.Stationary(h, c)
		if !consistent {
			t.Fatal("a sum of squares was said to have no minimiser")
		}
		checkFits(t, set, a, rank, point, 1e-7)
		floats.Mul(c, r.Positive(len(c), 0.1))
		if _, consistent = affine.Stationary(h, c); consistent != (rank == len(c)) {
			t.Fatalf("with another slope, consistent = %v", consistent)
		}
	})
}

func TestZeroMatrices(t *testing.T) {
	zero := mat.NewDense(2, 2, nil)
	if set, ok := affine.Solutions(zero, []float64{0, 0}); !ok || len(set.Normals) != 0 {
		t.Errorf("0 = 0 gives %v, %v", set, ok)
	}
	if _, ok := affine.Solutions(zero, []float64{0, 1e-30}); ok {
		t.Error("0 = 1e-30 has a solution")
	}
	if _, ok := affine.Stationary([]float64{1, 0, 0, 0}, []float64{5, 1e-30}); ok {
		t.Error("a function that falls along a line has a minimiser")
	}
	if set, ok := affine.Intersect(2); !ok || len(set.NullBasis(2)) != 2 {
		t.Errorf("no sets intersect in %v, %v", set, ok)
	}
}

func TestIntersect(t *testing.T) {
	line := func(a, b, c float64) *affine.Set {
		set, _ := affine.Solutions(mat.NewDense(1, 2, []float64{a, b}), []float64{c})
		return set
	}
	set, ok := affine.Intersect(2, line(1, 1, 3), line(1, -1, 1), line(2, 2, 6))
	if !ok {
		t.Fatal("crossing lines do not meet")
	}
	termtest.Near(t, "the crossing", set.Point(2), []float64{2, 1}, 1e-15)
	if _, ok := affine.Intersect(2, line(1, 1, 3), line(1, 1, 3.000001)); ok {
		t.Error("parallel lines meet")
	}
}
