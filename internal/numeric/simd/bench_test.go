package simd

import (
	"fmt"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func reportFlops(b *testing.B, perCall int) {
	b.ReportMetric(float64(perCall)*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
}

func BenchmarkVector(b *testing.B) {
	const n = 1000
	s := newSource(b)
	x, y, z, w := s.vector(n), s.vector(n), s.vector(n), s.vector(n)
	for _, c := range []struct {
		name string
		call func()
	}{
		{"Dot", func() { Dot(x, y) }},
		{"Axpy", func() { Axpy(z, 1e-9, x) }},
		{"AddMoments", func() { AddMoments(z, w, x, y) }},
		{"Logistic", func() { Logistic(nil, z, w, x, y) }},
		{"Poisson", func() { Poisson(nil, z, w, x, y) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			atEachLevel(b, func(b *testing.B) {
				for b.Loop() {
					c.call()
				}
			})
		})
	}
}

func BenchmarkGram(b *testing.B) {
	const rows = 2048
	for _, n := range []int{10, 101, 1000} {
		a, dst := newSource(b).vector(rows*n), make([]float64, n*n)
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			atEachLevel(b, func(b *testing.B) {
				for b.Loop() {
					g := StartGram(dst, n, nil)
					for i := range rows {
						g.Add(0.25, a[i*n:])
					}
					g.Finish()
				}
				reportFlops(b, rows*n*(n+1))
			})
			b.Run("gonum", func(b *testing.B) {
				for b.Loop() {
					mat.NewSymDense(n, dst).SymOuterK(0.25, mat.NewDense(rows, n, a).T())
				}
				reportFlops(b, rows*n*(n+1))
			})
		})
	}
}

func BenchmarkCholesky(b *testing.B) {
	for _, n := range []int{100, 2000} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			a, factor := positiveDefinite(newSource(b), n), make([]float64, n*n)
			for b.Loop() {
				copy(factor, a)
				Cholesky(factor, n)
			}
			reportFlops(b, n*n*n/3)
		})
	}
}
