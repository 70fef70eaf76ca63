package component

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Envelope returns the Moreau envelope x ↦ min over y of f(y) + ‖y − x‖²/(2·mu), which is [Smooth] and
// [Proximable] and has f's minimisers. f must be [Proximable].
func Envelope(mu float64, f Term) (Term, error) {
	if !(mu > 0) || !isFinite(mu) || !isFinite(1/mu) {
		return nil, errors.New("the envelope's parameter must be positive and finite")
	}
	inner, ok := f.(Proximable)
	if !ok {
		return nil, errors.New("an envelope needs a term with a prox")
	}
	if _, ok := f.(capability.Operator); ok {
		return nil, errors.New("an operator is not a function, and has no envelope")
	}
	e := &envelope{moreau{f: inner, weight: 1 / mu, mu: mu}}
	if curved, ok := f.(capability.ProxDifferentiable); ok {
		return &curvedEnvelope{e, moreauCurvature{&e.moreau, curved}}, nil
	}
	return e, nil
}

type envelope struct{ moreau }

func (e *envelope) Enveloped() (f capability.Proximable, mu float64) { return e.f, e.mu }

func (e *envelope) Value(x []float64) float64 {
	point, value := e.proxOf(x, e.mu), 0.0
	if _, ok := e.f.(capability.Indicator); !ok {
		value = e.f.Value(point)
	}
	floats.Sub(point, x)
	length := norm(point)
	return value + e.weight*length*length/2
}

type curvedEnvelope struct {
	*envelope
	moreauCurvature
}

// moreau has an envelope's gradient and prox. Its weight is 1/mu, and may be 0.
type moreau struct {
	f           Proximable
	weight, mu  float64
	work, steps scratch
}

func (m *moreau) Size() int { return sizeOf(m.f) }

func (m *moreau) proxOf(x []float64, step float64) []float64 {
	point := m.work.copyOf(x)
	m.f.Prox(point, step)
	return point
}

func (m *moreau) AddGradient(dst []float64, scale float64, x []float64) {
	point := m.proxOf(x, m.mu)
	simd.Axpy(dst, scale*m.weight, floats.SubTo(point, x, point))
}

func (m *moreau) Lipschitz() float64 { return m.weight }

func (m *moreau) Prox(x []float64, step float64) {
	for j, p := range m.proxOf(x, m.mu+step) {
		x[j] = pull(x[j], p, step*m.weight)
	}
}

func (m *moreau) InMetric() capability.MetricProx {
	inner := capability.InMetric(m.f)
	if inner == nil || math.IsInf(m.mu, 1) {
		return nil
	}
	return func(x, steps []float64) {
		point, longer := m.work.copyOf(x), m.steps.copyOf(steps)
		floats.AddConst(m.mu, longer)
		inner(point, longer)
		for j, p := range point {
			x[j] = pull(x[j], p, steps[j]*m.weight)
		}
	}
}

// moreauCurvature has an envelope's second derivatives, from the Jacobian of the inner prox.
type moreauCurvature struct {
	of    *moreau
	inner capability.ProxDifferentiable
}

func (c moreauCurvature) AddHessian(dst []float64, scale float64, x []float64) {
	scale *= c.of.weight
	c.inner.ProxJacobian(x, c.of.mu).Blend(scale, -scale).AddTo(dst)
}

func (c moreauCurvature) ProxJacobian(x []float64, step float64) capability.LowRank {
	kept := 1 / (1 + step*c.of.weight)
	return c.inner.ProxJacobian(x, c.of.mu+step).Blend(kept, 1-kept)
}
