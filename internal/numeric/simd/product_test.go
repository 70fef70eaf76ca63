package simd

import (
	"math"
	"testing"
)

// panel has NaN in its padding, so that a product that reads it fails.
func (s source) panel(rows, cols int) *Panel {
	p := new(Panel)
	p.Reshape(rows, cols)
	for i := range p.Data {
		p.Data[i] = math.NaN()
	}
	for i := range rows {
		for j := range cols {
			p.Row(i)[j] = s.NormFloat64()
		}
	}
	return p
}

func TestAddProductMatchesItsDefinition(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, size := range [][3]int{{1, 1, 1}, {3, 0, 5}, {0, 4, 2}, {9, 7, 17}, {8, 200, 24}, {13, 31, 41}, {5, 390, 101}} {
			a, flipped, c := s.panel(size[0], size[1]), s.panel(size[2], size[1]), s.panel(size[0], size[2])
			var b, before Panel
			b.Transpose(flipped)
			before.Absolute(c)
			c.Absolute(c)
			AddProduct(c, a, &b)
			for i := range c.Rows {
				for j, got := range c.Row(i) {
					want := before.Row(i)[j] + dotGo(a.Row(i), flipped.Row(j))
					if !(math.Abs(got-want) < 1e-11) || before.Row(i)[j] < 0 {
						t.Fatalf("sizes %v: entry %d, %d is %g, want %g", size, i, j, got, want)
					}
				}
			}
		}
	})
}

func TestEntrywiseKernels(t *testing.T) {
	atEachLevel(t, func(t *testing.T) {
		s := newSource(t)
		for _, n := range lengths() {
			x, y, absolute, difference, product := s.vector(n), s.vector(n), s.vector(n), s.vector(n), s.vector(n)
			Abs(absolute, x)
			Subtract(difference, x, y)
			Multiply(product, x, y)
			for i := range n {
				if absolute[i] != math.Abs(x[i]) || difference[i] != x[i]-y[i] || product[i] != x[i]*y[i] {
					t.Fatalf("entry %d of %d is wrong", i, n)
				}
			}
		}
	})
}

func BenchmarkAddProduct(b *testing.B) {
	s := newSource(b)
	x, y, c := s.panel(104, 192), s.panel(192, 104), s.panel(104, 104)
	for b.Loop() {
		AddProduct(c, x, y)
	}
	b.ReportMetric(2*104*104*192*float64(b.N)/b.Elapsed().Seconds()/1e9, "Gflop/s")
}
