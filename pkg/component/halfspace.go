package component

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Halfspace returns {x : normalᵀx ≤ offset}.
func Halfspace(normal []float64, offset float64) (Set, error) {
	p, err := newPlane(normal, offset)
	if err != nil {
		return nil, err
	}
	return cataloguedSet(&halfspace{p})
}

// Hyperplane returns {x : normalᵀx = offset}.
func Hyperplane(normal []float64, offset float64) (Set, error) {
	p, err := newPlane(normal, offset)
	if err != nil {
		return nil, err
	}
	return cataloguedSet(p)
}

// plane is a hyperplane with a unit normal.
type plane struct {
	normal []float64
	offset float64
	// length is that of the normal as it was given.
	length float64
}

func newPlane(normal []float64, offset float64) (*plane, error) {
	if err := checkFinite("normal", normal); err != nil {
		return nil, err
	}
	length := norm(normal)
	if length == 0 {
		return nil, errors.New("the normal must not be zero")
	}
	if !isFinite(offset / length) {
		return nil, errors.New("the offset is not finite, or is too large for so short a normal")
	}
	return &plane{direction(normal, length), offset / length, length}, nil
}

func (p *plane) excess(x []float64) float64 { return simd.Dot(p.normal, x) - p.offset }

func (p *plane) Size() int { return len(p.normal) }

func (p *plane) Project(x []float64) { simd.Axpy(x, -p.excess(x), p.normal) }

func (p *plane) metricProject(x, steps []float64) {
	rate := 0.0
	for j, a := range p.normal {
		rate += steps[j] * a * a
	}
	excess := p.excess(x)
	for j, a := range p.normal {
		x[j] -= excess * (steps[j] * a / rate)
	}
}

func (p *plane) projectionJacobian(x []float64, _ float64) capability.LowRank {
	return multiple(1, len(x)).Plus(-1, p.normal)
}

func (p *plane) Form() capability.SetForm {
	equations := &capability.Equations{Normals: [][]float64{p.normal}, Offset: []float64{p.offset}}
	return capability.SetForm{Equations: equations, Inequalities: p.inequalities}
}

func (p *plane) inequalities(size int) (a matrix.Matrix, lower, upper []float64) {
	offset := []float64{p.length * p.offset}
	return &matrix.Dense{Rows: 1, Cols: size, Data: floats.ScaleTo(make([]float64, size), p.length, p.normal)}, offset, offset
}

func (p *plane) Recede(rates, slack []float64) float64 {
	return p.Form().Equations.Recede(rates, slack)
}

func (p *plane) InMetric() capability.MetricProx { return p.metricProject }

func (p *plane) Jacobian() capability.Jacobian { return p.projectionJacobian }

type halfspace struct{ edge *plane }

func (h *halfspace) Size() int { return h.edge.Size() }

func (h *halfspace) Project(x []float64) {
	if h.edge.excess(x) > 0 {
		h.edge.Project(x)
	}
}

func (h *halfspace) metricProject(x, steps []float64) {
	if h.edge.excess(x) > 0 {
		h.edge.metricProject(x, steps)
	}
}

func (h *halfspace) projectionJacobian(x []float64, _ float64) capability.LowRank {
	if h.edge.excess(x) > 0 {
		return h.edge.projectionJacobian(x, 0)
	}
	return multiple(1, len(x))
}

func (h *halfspace) Form() capability.SetForm {
	return capability.SetForm{Halfspace: &capability.Halfspace{Normal: h.edge.normal, Offset: h.edge.offset}, Inequalities: h.inequalities}
}

func (h *halfspace) inequalities(size int) (a matrix.Matrix, lower, upper []float64) {
	a, _, upper = h.edge.inequalities(size)
	return a, []float64{math.Inf(-1)}, upper
}

func (h *halfspace) Recede(rates, slack []float64) float64 {
	return max(0, capability.RateAcross(h.edge.normal, rates, slack))
}

func (h *halfspace) InMetric() capability.MetricProx { return h.metricProject }

func (h *halfspace) Jacobian() capability.Jacobian { return h.projectionJacobian }
