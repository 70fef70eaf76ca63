package affine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	epsilon = 0x1p-52
	// slack is how far an equation may miss, relative to its terms, and still count as met.
	slack = 1e-9
	// pointNoise is the share of a point's norm that counts towards each of its entries. Times slack, it is that norm's rounding.
	pointNoise = 1e-4
)

// LeastSquares returns the minimisers of ‖Ax − b‖.
func LeastSquares(a mat.Matrix, b []float64) *Set {
	set, _, _ := fit(denseCopy(a), b)
	return set
}

// Solutions returns {x : Ax = b}. If that is empty, it returns the nearest misses and false.
func Solutions(a mat.Matrix, b []float64) (set *Set, consistent bool) {
	rows, b := denseCopy(a), slices.Clone(b)
	for i := range b {
		norm := floats.Norm(rows.Row(i), 2)
		if norm > 0 {
			floats.Scale(1/norm, rows.Row(i))
			b[i] /= norm
		}
	}
	set, point, units := fit(denseCopy(rows), b)
	noise := pointNoise * floats.Norm(floats.MulTo(slices.Clone(point), point, units), 2)
	for i, target := range b {
		size := math.Abs(target)
		for j, v := range rows.Row(i) {
			size += math.Abs(v) * (math.Abs(point[j]) + noise/units[j])
		}
		if !(math.Abs(rows.RowDot(i, point)-target) <= slack*size) {
			return set, false
		}
	}
	return set, true
}

// Intersect returns the common points of sets over n variables, or false if they have none.
func Intersect(n int, sets ...*Set) (set *Set, consistent bool) {
	a := &matrix.Dense{Cols: n}
	var b []float64
	for _, s := range sets {
		for _, normal := range s.Normals {
			a.Data = append(a.Data, normal...)
		}
		b = append(b, s.Offset...)
	}
	a.Rows = len(b)
	return Solutions(a, b)
}

func denseCopy(m mat.Matrix) *matrix.Dense {
	a := matrix.From(m)
	rows, cols := a.Dims()
	dense := &matrix.Dense{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
	for i := range rows {
		a.AddRow(dense.Row(i), 1, i)
	}
	return dense
}

// fit returns the minimisers of ‖Ax − b‖, one of them, and the columns' sizes. It overwrites a.
func fit(a *matrix.Dense, b []float64) (set *Set, point, units []float64) {
	units = normaliseColumns(a)
	basis, coefficients := rowSpace(a)
	point = make([]float64, a.Cols)
	for k, t := range solveFullRank(coefficients, b) {
		simd.Axpy(point, t, basis[k])
		floats.Mul(basis[k], units)
	}
	floats.Div(point, units)
	return through(point, basis), point, units
}

// normaliseColumns divides each column by the power of two next to its largest entry, and returns those.
func normaliseColumns(a *matrix.Dense) []float64 {
	units := make([]float64, a.Cols)
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			units[j] = max(units[j], math.Abs(v))
		}
	}
	for j, largest := range units {
		_, exponent := math.Frexp(largest)
		units[j] = math.Ldexp(1, exponent-1)
	}
	for i := range a.Rows {
		floats.Div(a.Row(i), units)
	}
	return units
}

// rowSpace factors A as coefficients·basis, with an orthonormal basis of as many rows as A has rank.
// It is Gram–Schmidt with pivoting and reorthogonalisation, which stops at the rank and is faster than gonum's Geqp3.
// It leaves rounding in a.
func rowSpace(a *matrix.Dense) (basis, coefficients [][]float64) {
	if a.Rows == 0 {
		return nil, nil
	}
	squares := make([]float64, a.Rows)
	for i := range squares {
		squares[i] = a.RowNormSquared(i)
	}
	tolerance := min(1e-11, 8*epsilon*float64(max(a.Rows, a.Cols)))
	negligible := tolerance * tolerance * floats.Max(squares)
	for len(basis) < min(a.Rows, a.Cols) {
		longest := floats.MaxIdx(squares)
		if !(squares[longest] > negligible) {
			break
		}
		q := slices.Clone(a.Row(longest))
		orthonormalise(q, basis)
		column := make([]float64, a.Rows)
		for i := range column {
			if squares[i] > 0 {
				column[i] = a.RowDot(i, q)
				simd.Axpy(a.Row(i), -column[i], q)
				squares[i] = a.RowNormSquared(i)
			}
		}
		squares[longest] = 0
		basis, coefficients = append(basis, q), append(coefficients, column)
	}
	return basis, coefficients
}

// solveFullRank returns the t that minimises ‖Σ t[k]·columns[k] − b‖.
func solveFullRank(columns [][]float64, b []float64) []float64 {
	if len(columns) == 0 {
		return nil
	}
	transposed := blas64.General{Rows: len(columns), Cols: len(b), Stride: len(b), Data: slices.Concat(columns...)}
	t := blas64.General{Rows: len(b), Cols: 1, Stride: 1, Data: slices.Clone(b)}
	work := []float64{0}
	lapack64.Gels(blas.Trans, transposed, t, work, -1)
	work = make([]float64, int(work[0]))
	lapack64.Gels(blas.Trans, transposed, t, work, len(work))
	return t.Data[:len(columns)]
}

// Affordable reports whether a matrix of this size may be given to this package, which makes it
// dense: that is about a gigabyte a copy, and some minutes of arithmetic.
func Affordable(rows, cols int) bool {
	entries := float64(rows) * float64(cols)
	return entries <= 1<<27 && entries*float64(min(rows, cols)) <= 2e11
}
