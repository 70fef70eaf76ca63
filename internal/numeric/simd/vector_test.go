package simd

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestDotMatchesItsTwinAtAnyAddress(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range lengths() {
			x, y := s.vector(n), s.vector(n)
			got := Dot(x, y)
			requireNear(t, "twin, gonum", []float64{got, got}, []float64{dotGo(x, y), floats.Dot(x, y)}, 1e-12)
			requireNear(t, "moved", []float64{Dot(s.clone(x), s.clone(y))}, []float64{got}, 0)
		}
	})
}

func TestUpdatesMatchTheirTwins(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range lengths() {
			x, shift, got, squares := s.vector(n), s.vector(n), s.vector(n), s.vector(n)
			want, wantSquares := slices.Clone(got), slices.Clone(squares)
			Axpy(got, 0.3, x)
			axpyGo(want, 0.3, x)
			requireNear(t, "Axpy", got, want, 1e-14)
			AddSquares(got, -0.7, x)
			addSquaresGo(want, -0.7, x)
			requireNear(t, "AddSquares", got, want, 1e-14)
			AddMoments(got, squares, x, shift)
			addMomentsGo(want, wantSquares, x, shift)
			requireNear(t, "sums", got, want, 1e-14)
			requireNear(t, "squares", squares, wantSquares, 1e-13)
		}
	})
}

func TestRowKernelsMatchOneRowAtATime(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range lengths() {
			rows, stride := s.IntN(14), n+s.IntN(3)
			a, x, y := s.vector(max(0, (rows-1)*stride+n)), s.vector(n), s.vector(rows)
			products, sum := s.vector(rows), s.vector(n)
			wantSum := slices.Clone(sum)
			MulRows(products, a, stride, x)
			AddRows(sum, a, stride, y)
			for k := range rows {
				row, alone := a[k*stride:][:n], []float64{0}
				MulRows(alone, row, n, x)
				requireNear(t, "MulRows", alone, []float64{dotGo(row, x)}, 1e-12)
				requireNear(t, "a row alone and among others", alone, products[k:k+1], 0)
				Axpy(wantSum, y[k], row)
			}
			requireNear(t, "AddRows", sum, wantSum, 0)
		}
	})
}

func TestAdvanceMatchesItsTwoSteps(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range lengths() {
			stride := n + s.IntN(3)
			a, x, y := s.vector((2*Group-1)*stride+n), s.vector(n), s.vector(Group)
			wantX, wantY := slices.Clone(x), slices.Clone(y)
			Advance(x, a, stride, (*[Group]float64)(y))
			AddRows(wantX, a, stride, wantY)
			MulRows(wantY, a[Group*stride:], stride, wantX)
			requireNear(t, "point", x, wantX, 0)
			requireNear(t, "products", y, wantY, 0)
		}
	})
}

func TestSparseKernelsMatchDenseOnes(t *testing.T) {
	s := newSource(t)
	for _, n := range lengths() {
		value, index, dense := s.vector(n), make([]int32, n), make([]float64, 2*n)
		for k, j := range s.Perm(2 * n)[:n] {
			index[k], dense[j] = int32(j), value[k]
		}
		got := s.vector(2 * n)
		want := slices.Clone(got)
		requireNear(t, "SparseDot", []float64{SparseDot(index, value, got)}, []float64{dotGo(dense, got)}, 1e-12)
		SparseAxpy(got, 0.3, index, value)
		axpyGo(want, 0.3, dense)
		requireNear(t, "SparseAxpy", got, want, 1e-15)
	}
}

func TestShortArgumentsPanicBeforeAssemblyRuns(t *testing.T) {
	long, short := make([]float64, 9), make([]float64, 8)
	for name, call := range map[string]func(){
		"Dot":        func() { Dot(long, short) },
		"Axpy":       func() { Axpy(short, 1, long) },
		"AddSquares": func() { AddSquares(short, 1, long) },
		"AddMoments": func() { AddMoments(long, short, long, long) },
		"MulRows":    func() { MulRows(long[:4], short, 2, long[:3]) },
		"AddRows":    func() { AddRows(long[:3], short, 2, long[:4]) },
		"Advance":    func() { Advance(long[:2], short, 1, new([Group]float64)) },
		"Logistic":   func() { Logistic(nil, short, nil, long, long) },
		"Poisson":    func() { Poisson(nil, nil, short, long, long) },
		"Gram":       func() { StartGram(make([]float64, 81), 9, nil).Add(1, short) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			call()
		})
	}
}
