package monotone_test

import (
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/monotone"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
)

// tridiagonal is stored as compressed rows.
func tridiagonal(n int, below, diagonal, above float64) matrix.Matrix {
	return matrix.From(mat.NewBandDense(n, n, 1, 1, slices.Repeat([]float64{below, diagonal, above}, n)))
}

func TestIs(t *testing.T) {
	for _, n := range []int{20, 1100} {
		for _, c := range []struct {
			below, diagonal, above float64
			want                   bool
		}{{-1, 2, -1, true}, {-1, 1.9, -1, false}, {-5, 0, 5, true}, {-5, 0, 5.1, false}, {-4, 2, 2, true}, {0, -1, 0, false}} {
			if got := monotone.Is(tridiagonal(n, c.below, c.diagonal, c.above)); got != c.want {
				t.Errorf("size %d, %v: got %v", n, c, got)
			}
		}
	}
}

func TestResolventSolves(t *testing.T) {
	for _, n := range []int{5, 80, 1100} {
		for _, m := range []matrix.Matrix{tridiagonal(n, -1, 2, -1), tridiagonal(n, -4, 1, 3), tridiagonal(n, -1, 0, 1)} {
			resolvent := monotone.NewResolvent(m)
			for _, step := range []float64{0, 0.013, 1, 37.3} {
				x := termtest.NewRandom(1).Vector(n, 1)
				y, back := slices.Clone(x), make([]float64, n)
				resolvent.Solve(y, step)
				matrix.MulVec(back, m, y)
				termtest.Near(t, fmt.Sprintf("(I + %g·M)y at size %d", step, n), floats.AddScaledTo(back, y, step, back), x, 1e-12)
			}
		}
	}
}
