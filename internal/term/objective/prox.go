package objective

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// proxRoute is how a part's prox is found.
type proxRoute int

const (
	// byInnerSolve iterates on the dual problem.
	byInnerSolve proxRoute = iota
	// byTerm: the term sees the variables as they are.
	byTerm
	// byIsometry: the map is a multiple of an orthonormal one.
	byIsometry
	// byCoordinates: a separable term under a scale.
	byCoordinates
	// byMetric: under a scale, the term's own prox in a diagonal metric.
	byMetric
	// byChain: the total variation of a vector.
	byChain
	// byAbsorbing: a term with a matrix, which has taken the map in.
	byAbsorbing
)

func (p *Part) route() proxRoute {
	_, uniform := scaleRange(p.Scale)
	switch {
	case p.Scale == nil && p.Transform == nil:
		return byTerm
	case uniform && (p.Transform == nil || p.Transform.Orthonormal()):
		return byIsometry
	case p.Transform == nil && p.Form().Separable != nil:
		return byCoordinates
	case p.Transform == nil && capability.Of(p.Term).InMetric() != nil:
		return byMetric
	case p.isTotalVariation():
		return byChain
	case p.absorbed() != nil:
		return byAbsorbing
	}
	return byInnerSolve
}

// HasProx reports whether [Part.Prox] may be called.
func (p *Part) HasProx() bool { return is[component.Proximable](p.Term) }

// ProxIsExact reports whether the part's prox costs about as much as its term's.
// Otherwise it takes an inner solve, which is accurate but many times slower.
func (p *Part) ProxIsExact() bool { return p.HasProx() && p.route() != byInnerSolve }

// Prox replaces x by the y that minimises step·p(y) + ½‖y − x‖².
func (p *Part) Prox(x []float64, step float64) {
	w := p.workspace(len(x))
	if w.prox == nil {
		w.prox = p.newProx(w)
	}
	w.prox(w.borrow(x), step)
	w.giveBack(x)
}

// newProx returns the prox on the variables that the term sees.
func (p *Part) newProx(w *workspace) func(seen []float64, step float64) {
	term := p.Term.(component.Proximable)
	switch p.route() {
	case byTerm:
		return term.Prox
	case byIsometry:
		return isometricProx(term, p.mapping(), w.argument)
	case byCoordinates:
		coordinates := FreeCoordinates(len(w.seen))
		p.local().Fuse(coordinates)
		return coordinateProx(coordinates)
	case byMetric:
		return scaledProx(capability.Of(term).InMetric(), p.Scale, w.argument)
	case byChain:
		return newChainSolver(p.Form().Separable, p.mapping()).prox
	case byAbsorbing:
		return p.absorbed().(component.Proximable).Prox
	default:
		inner := newDualSolver(len(w.seen), nil)
		inner.add(term, p.mapping(), p.IsOperator())
		return inner.prox
	}
}

// isometricProx uses that, where LᵀL = LLᵀ = c·I, the prox of f∘L is Lᵀ·(prox of c·f)·L/c.
func isometricProx(term component.Proximable, l *placement, argument []float64) func([]float64, float64) {
	c := l.Norm() * l.Norm()
	return func(x []float64, step float64) {
		l.Apply(argument, x)
		term.Prox(argument, c*step)
		clear(x)
		l.AddAdjoint(x, 1/c, argument)
	}
}

// scaledProx uses that a scale on the variables is a diagonal metric on the term's argument.
func scaledProx(prox capability.MetricProx, scale, steps []float64) func([]float64, float64) {
	return func(x []float64, step float64) {
		for k, s := range scale {
			x[k] *= s
			steps[k] = step * s * s
		}
		prox(x, steps)
		floats.Div(x, scale)
	}
}

// IsBatched reports whether the part is a loss that can be stepped through a few rows at a time.
func (p *Part) IsBatched() bool { return p.Form().Loss != nil }

// SweepProx passes x through the prox of each batch of a batched part's rows. A batch below 1 is all rows.
func (p *Part) SweepProx(x []float64, step float64, batch int) {
	w := p.workspace(len(x))
	capability.FormOf(p.absorbed()).Loss.SweepProx(w.borrow(x), step, batch)
	w.giveBack(x)
}

// SweepGradient takes a gradient step on each batch of a batched part's rows in turn.
func (p *Part) SweepGradient(x []float64, step float64, batch int) {
	w := p.workspace(len(x))
	capability.FormOf(p.absorbed()).Loss.SweepGradient(w.borrow(x), step, batch)
	w.giveBack(x)
}
