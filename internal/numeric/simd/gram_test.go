package simd

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

func TestGramAddsOuterProductsToTheUpperTriangleOnly(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range append(lengths()[3:], gramStrip, gramStrip+1, 2*gramStrip+21) {
			got, centre, centred := s.vector(n*n), s.vector(n), make([]float64, n)
			want := slices.Clone(got)
			given := centre
			if n%3 == 0 {
				given = nil
				clear(centre)
			}
			g := StartGram(got, n, given)
			for k := range []int{1, 7, gramDepth, 0, 2*gramDepth + 3}[n%5] + n/gramStrip {
				row, weight := s.vector(n), s.Float64()*float64((k+1)%4)
				g.Add(weight, row)
				floats.SubTo(centred, row, centre)
				for i, v := range centred {
					axpyGo(want[i*n+i:(i+1)*n], weight*v, centred[i:])
				}
			}
			g.Finish()
			requireNear(t, "Gram", got, want, 1e-10)
		}
	})
}

func TestRowsAheadChangeNothingInAGram(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range []int{0, 3, 25, 101, gramStrip + 1} {
			weights := slices.Repeat([]float64{0.3}, gramDepth+n%7)
			a, got := s.vector((len(weights)+n%4)*n), s.vector(n*n)
			want := slices.Clone(got)
			together, singly := StartGram(got, n, nil), StartGram(want, n, nil)
			together.AddRows(weights, a)
			for k, weight := range weights {
				singly.Add(weight, a[k*n:])
			}
			together.Finish()
			singly.Finish()
			requireNear(t, "Gram", got, want, 0)
		}
	})
}

func positiveDefinite(s source, n int) []float64 {
	a := make([]float64, n*n)
	g := StartGram(a, n, nil)
	for range 2 * n {
		g.Add(1, s.vector(n))
	}
	g.Finish()
	return a
}

func TestCholeskySolves(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range []int{1, 2, 3, 4, 5, 8, 11, 37, choleskyBlock, choleskyBlock + 1, 350} {
			a, want := positiveDefinite(s, n), s.vector(n)
			original := slices.Clone(a)
			var b mat.VecDense
			b.MulVec(mat.NewSymDense(n, a), mat.NewVecDense(n, want))
			if condition := Cholesky(a, n); condition < 1 || condition > 100 {
				t.Errorf("the condition at size %d is %g", n, condition)
			}
			CholeskySolve(b.RawVector().Data, a)
			requireNear(t, "solution", b.RawVector().Data, want, 1e-11)
			for i := range n {
				requireNear(t, "upper triangle", a[i*n+i+1:(i+1)*n], original[i*n+i+1:(i+1)*n], 0)
			}
		}
	})
}

func TestCholeskyReportsASingularMatrixAndStaysFinite(t *testing.T) {
	a, x := []float64{4, 2, 2, 0, 1, 1, 0, 0, 1}, []float64{2, 1, 1}
	condition := Cholesky(a, 3)
	CholeskySolve(x, a)
	if condition < 1e14 || math.Abs(2*x[0]+x[1]+x[2]-1) > 1e-9 {
		t.Errorf("condition %g, solution %v", condition, x)
	}
}
