package component

import (
	"errors"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Halfspace returns {x : normalᵀx ≤ offset}.
func Halfspace(normal []float64, offset float64) (Set, error) {
	p, err := newPlane(normal, offset)
	if err != nil {
		return nil, err
	}
	return &halfspace{p}, nil
}

// Hyperplane returns {x : normalᵀx = offset}.
func Hyperplane(normal []float64, offset float64) (Set, error) {
	p, err := newPlane(normal, offset)
	if err != nil {
		return nil, err
	}
	return p, nil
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

func (p *plane) MetricProject(x, steps []float64) {
	rate := 0.0
	for j, a := range p.normal {
		rate += steps[j] * a * a
	}
	excess := p.excess(x)
	for j, a := range p.normal {
		x[j] -= excess * (steps[j] * a / rate)
	}
}

func (p *plane) ProjectionJacobian(x []float64) capability.LowRank {
	return multiple(1, len(x)).Plus(-1, p.normal)
}

func (p *plane) Equations() (normals [][]float64, offset []float64) {
	return [][]float64{p.normal}, []float64{p.offset}
}

type halfspace struct{ edge *plane }

func (h *halfspace) Size() int { return h.edge.Size() }

// Inequality shows the set as normalᵀx ≤ offset, with a unit normal.
func (h *halfspace) Inequality() (normal []float64, offset float64) {
	return h.edge.normal, h.edge.offset
}

func (h *halfspace) Project(x []float64) {
	if h.edge.excess(x) > 0 {
		h.edge.Project(x)
	}
}

func (h *halfspace) MetricProject(x, steps []float64) {
	if h.edge.excess(x) > 0 {
		h.edge.MetricProject(x, steps)
	}
}

func (h *halfspace) ProjectionJacobian(x []float64) capability.LowRank {
	if h.edge.excess(x) > 0 {
		return h.edge.ProjectionJacobian(x)
	}
	return multiple(1, len(x))
}
