package krylov_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/krylov"
)

// chain is the second differences of a line, in units that differ by a factor of 10 from entry to entry.
func chain(n int, products *int) (krylov.System, []float64) {
	unit := floats.LogSpan(make([]float64, n), 1, math.Pow10(n-1))
	return krylov.System{
		Multiply: func(dst, v []float64) {
			*products++
			for j := range dst {
				dst[j] = 2 * unit[j] * v[j]
				for _, k := range []int{j - 1, j + 1} {
					if k >= 0 && k < n {
						dst[j] -= unit[k] * v[k]
					}
				}
			}
			floats.Mul(dst, unit)
		},
		Precondition: func(dst, r []float64) { floats.Div(floats.DivTo(dst, r, unit), unit) },
		Reduction:    1e-12, MaxSteps: 100,
	}, unit
}

func TestPreconditioningUndoesUnits(t *testing.T) {
	const n = 12
	var products int
	var cg krylov.CG
	system, unit := chain(n, &products)
	want, b := floats.DivTo(make([]float64, n), floats.Span(make([]float64, n), 1, 5), unit), make([]float64, n)
	system.Multiply(b, want)
	x := slices.Clone(b)
	if !cg.Solve(x, x, system) || products > n+2 {
		t.Errorf("not solved in %d products", products)
	}
	for j := range x {
		if math.Abs(x[j]/want[j]-1) > 1e-10 {
			t.Errorf("x[%d] = %g, want %g", j, x[j], want[j])
		}
	}
	products, system.Floor = 0, 1e-9
	if !cg.Improve(x, b, system) || products != 1 {
		t.Errorf("a start at the answer took %d products", products)
	}
}

func TestAFailedProductEndsTheSolve(t *testing.T) {
	x := []float64{1, 2}
	failing := krylov.System{Multiply: func(dst, _ []float64) { dst[0] = math.NaN() }, MaxSteps: 9}
	if new(krylov.CG).Solve(x, x, failing) || floats.HasNaN(x) {
		t.Errorf("solved, or x = %v", x)
	}
}
