package objective

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// placement is the linear map x ↦ transform(scale ∘ x[over]) from n variables to a term's argument.
type placement struct {
	n         int
	over      []int
	scale     []float64
	transform capability.Linear
	// seen has an entry for each variable that the term sees.
	seen []float64
	norm float64
}

// Map returns the linear map from a problem's n variables to the term's argument.
func (p *Part) Map(n int) capability.Linear { return p.placement(n) }

func (p *Part) placement(n int) *placement {
	m := &placement{n: n, over: p.Over, scale: p.Scale, transform: p.Transform, norm: math.NaN()}
	if m.transform != nil {
		m.seen = make([]float64, m.width())
	}
	return m
}

// width counts the variables that the term sees.
func (m *placement) width() int {
	if m.over != nil {
		return len(m.over)
	}
	return m.n
}

// variable returns the index of the k-th variable that the term sees.
func (m *placement) variable(k int) int {
	if m.over != nil {
		return m.over[k]
	}
	return k
}

// factor returns the scale of the k-th variable that the term sees.
func (m *placement) factor(k int) float64 {
	if m.scale != nil {
		return m.scale[k]
	}
	return 1
}

func (m *placement) Dims() (rows, cols int) {
	if m.transform != nil {
		rows, _ = m.transform.Dims()
		return rows, m.n
	}
	return m.width(), m.n
}

func (m *placement) Apply(dst, x []float64) {
	if m.transform == nil {
		m.gather(dst, x)
		return
	}
	m.gather(m.seen, x)
	m.transform.Apply(dst, m.seen)
}

func (m *placement) gather(dst, x []float64) {
	gather(dst, x, m.over)
	if m.scale != nil {
		floats.Mul(dst, m.scale)
	}
}

func (m *placement) AddAdjoint(dst []float64, scale float64, y []float64) {
	if m.transform != nil {
		clear(m.seen)
		m.transform.AddAdjoint(m.seen, 1, y)
		y = m.seen
	}
	if m.over == nil && m.scale == nil {
		simd.Axpy(dst, scale, y)
		return
	}
	for k, v := range y {
		dst[m.variable(k)] += scale * m.factor(k) * v
	}
}

func (m *placement) Norm() float64 {
	if !math.IsNaN(m.norm) {
		return m.norm
	}
	largest, uniform := scaleRange(m.scale)
	switch {
	case m.transform == nil || m.transform.Orthonormal():
		m.norm = largest
	case uniform:
		m.norm = largest * m.transform.Norm()
	default:
		m.norm = matrix.MapNorm(m)
	}
	return m.norm
}

func (m *placement) Orthonormal() bool {
	largest, uniform := scaleRange(m.scale)
	return m.width() == m.n && uniform && largest == 1 && (m.transform == nil || m.transform.Orthonormal())
}

// scaleRange returns the largest factor, and whether all are equal.
func scaleRange(scale []float64) (largest float64, uniform bool) {
	if len(scale) == 0 {
		return 1, true
	}
	largest = floats.Max(scale)
	return largest, floats.Min(scale) == largest
}

func gather(dst, x []float64, over []int) {
	if over == nil {
		copy(dst, x)
	}
	for k, j := range over {
		dst[k] = x[j]
	}
}

func scatter(x, seen []float64, over []int) {
	if over == nil {
		copy(x, seen)
	}
	for k, j := range over {
		x[j] = seen[k]
	}
}

// product is the map outer·inner.
type product struct {
	outer, inner matrix.Map
	middle       []float64
}

func compose(outer, inner matrix.Map) *product {
	rows, _ := inner.Dims()
	return &product{outer: outer, inner: inner, middle: make([]float64, rows)}
}

func (p *product) Dims() (rows, cols int) {
	rows, _ = p.outer.Dims()
	_, cols = p.inner.Dims()
	return rows, cols
}

func (p *product) Apply(dst, x []float64) {
	p.inner.Apply(p.middle, x)
	p.outer.Apply(dst, p.middle)
}

func (p *product) AddAdjoint(dst []float64, scale float64, y []float64) {
	clear(p.middle)
	p.outer.AddAdjoint(p.middle, 1, y)
	p.inner.AddAdjoint(dst, scale, p.middle)
}

// formed returns a map's matrix.
func formed(l matrix.Map) *matrix.Dense {
	rows, cols := l.Dims()
	a := &matrix.Dense{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}
	unit := make([]float64, rows)
	for i := range unit {
		unit[i] = 1
		l.AddAdjoint(a.Row(i), 1, unit)
		unit[i] = 0
	}
	return a
}
