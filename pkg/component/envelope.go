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
	if capability.FormOf(f).Operator != nil {
		return nil, errors.New("an operator is not a function, and has no envelope")
	}
	return catalogued(&envelope{moreau: moreau{f: inner, weight: 1 / mu, mu: mu}, form: capability.Envelope{Inner: inner, Mu: mu}})
}

type envelope struct {
	moreau
	recedesByForm
	form capability.Envelope
}

func (e *envelope) Form() capability.Form { return capability.Form{Envelope: &e.form} }

func (e *envelope) Minimisers() (capability.Set, error) { return capability.Of(e.f).Minimisers() }

func (e *envelope) Value(x []float64) float64 {
	point, value := e.proxOf(x, e.mu), 0.0
	if capability.FormOf(e.f).Set == nil {
		value = e.f.Value(point)
	}
	floats.Sub(point, x)
	length := norm(point)
	return value + e.weight*length*length/2
}

// moreau has an envelope's gradient and prox. Its weight is 1/mu, and may be 0.
type moreau struct {
	f           Proximable
	weight, mu  float64
	work, steps scratch
}

func (m *moreau) Size() int { return capability.Of(m.f).Size() }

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
		x[j] = shrinkTowards(x[j], p, step*m.weight)
	}
}

func (m *moreau) InMetric() capability.MetricProx {
	inner := capability.Of(m.f).InMetric()
	if inner == nil || math.IsInf(m.mu, 1) {
		return nil
	}
	return func(x, steps []float64) {
		point, longer := m.work.copyOf(x), m.steps.copyOf(steps)
		floats.AddConst(m.mu, longer)
		inner(point, longer)
		for j, p := range point {
			x[j] = shrinkTowards(x[j], p, steps[j]*m.weight)
		}
	}
}

// Hessian comes from the Jacobian of the inner prox.
func (m *moreau) Hessian() capability.Hessian {
	inner := capability.Of(m.f).Jacobian()
	if inner == nil {
		return nil
	}
	return func(dst []float64, scale float64, x []float64) {
		inner(x, m.mu).Blend(scale*m.weight, -scale*m.weight).AddTo(dst)
	}
}

func (m *moreau) Jacobian() capability.Jacobian {
	inner := capability.Of(m.f).Jacobian()
	if inner == nil {
		return nil
	}
	return func(x []float64, step float64) capability.LowRank {
		kept := 1 / (1 + step*m.weight)
		return inner(x, m.mu+step).Blend(kept, 1-kept)
	}
}
