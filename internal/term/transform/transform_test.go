package transform_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/internal/term/transform"
)

func apply(l capability.Linear, x []float64) []float64 {
	rows, _ := l.Dims()
	y := make([]float64, rows)
	l.Apply(y, x)
	return y
}

func TestAdjointsAndNorms(t *testing.T) {
	r := termtest.NewRandom(1)
	maps := map[string]capability.Linear{"matrix": transform.Matrix(matrix.From(r.Matrix(4, 7)))}
	for _, shape := range [][]int{{1}, {2}, {11}, {1, 6}, {6, 1}, {8, 8}, {5, 7}, {7, 4, 3}, {1, 1, 3}} {
		maps[fmt.Sprint("difference", shape)] = transform.Difference(shape)
		for _, levels := range []int{0, 1, 2, 40} {
			maps[fmt.Sprint("haar", shape, levels)] = transform.Haar(shape, levels)
		}
	}
	for name, l := range maps {
		t.Run(name, func(t *testing.T) {
			rows, cols := l.Dims()
			x, y := r.Vector(cols, 1), r.Vector(rows, 1)
			image, back := apply(l, x), make([]float64, cols)
			l.AddAdjoint(back, 3, y)
			l.AddAdjoint(back, -2, y)
			termtest.Near(t, "⟨x, Lᵀy⟩", []float64{floats.Dot(x, back)}, []float64{floats.Dot(image, y)}, 1e-13)
			termtest.Near(t, "the norm", []float64{l.Norm()}, []float64{matrix.MapNorm(l)}, 1e-9)
			if l.Orthonormal() {
				clear(back)
				l.AddAdjoint(back, 1, image)
				termtest.Near(t, "LᵀLx", back, x, 1e-14)
			}
			if n := testing.AllocsPerRun(10, func() { l.Apply(y, x); l.AddAdjoint(x, 0, y) }); n > 0 && !termtest.RaceDetector {
				t.Errorf("%g allocations a call", n)
			}
		})
	}
}

func TestKnownImages(t *testing.T) {
	const root = math.Sqrt2
	for _, c := range []struct {
		name    string
		l       capability.Linear
		x, want []float64
	}{
		{"vector differences", transform.Difference([]int{3}), []float64{1, 4, 2}, []float64{3, -2}},
		{"image differences", transform.Difference([]int{2, 2}), []float64{1, 2, 4, 8}, []float64{1, 4, 3, 6}},
		{"colour differences", transform.Difference([]int{1, 2, 3}), []float64{1, 2, 3, 2, 4, 6}, []float64{1, 2, 3}},
		{"one Haar level", transform.Haar([]int{3}, 1), []float64{3, 1, 5}, []float64{4 / root, 5, 2 / root}},
		{"two Haar levels", transform.Haar([]int{3}, 2), []float64{3, 1, 5}, []float64{2 + 5/root, 2 - 5/root, 2 / root}},
		{"image Haar", transform.Haar([]int{2, 2}, 1), []float64{1, 2, 4, 8}, []float64{7.5, -2.5, -4.5, 1.5}},
		{"colour Haar", transform.Haar([]int{1, 2, 3}, 1), []float64{1, 2, 3, 1, 2, 3}, []float64{root, 2 * root, 3 * root, 0, 0, 0}},
	} {
		termtest.Near(t, c.name, apply(c.l, c.x), c.want, 1e-15)
	}
}

func BenchmarkHaar(b *testing.B) {
	l := transform.Haar([]int{512, 512}, 4)
	x, y := termtest.NewRandom(1).Vector(512*512, 1), make([]float64, 512*512)
	for b.Loop() {
		l.Apply(y, x)
	}
}
