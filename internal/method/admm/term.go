package admm

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// term is one f(Kx), with the state that stays with its owner.
// A loss is a function of its margins, so that its rows belong to K.
type term struct {
	part *objective.Part
	k    *linear
	f    component.Term
	// At most one of these is set: f acts entry by entry, is a smooth loss, or has only a prox as a whole.
	coordinates []capability.Coordinate
	loss        *margins
	whole       proxer
	// smooth is nil unless f has a gradient.
	smooth component.Smooth
	isSet  bool

	// length is a typical size of each entry of Kx, and stiffness a typical slope divided by that.
	length, stiffness []float64
	// image is Kx, and dual is a subgradient of f at point.
	image, point, dual []float64
	// resolvedAt is the factor on the stiffness with which that pair was found.
	resolvedAt float64
	// spare and slope are scratch space as long as Kx, and local as long as the variables seen.
	spare, slope, local []float64
	shifted             []float64
	// congruent is an operator's KᵀMK, once it is needed.
	congruent []float64

	penalty
}

type proxer interface {
	Prox(x []float64, step float64)
}

func newTerm(part *objective.Part, n int, centre []float64) *term {
	t := &term{part: part, f: part.Term, isSet: part.IsIndicator()}
	if loss, ok := part.Term.(capability.Loss); ok {
		rows := loss.Rows()
		t.k = newLinear(part, n, rows.Matrix, centre)
		t.describeLoss(rows)
	} else {
		t.k = newLinear(part, n, nil, nil)
		t.describe()
	}
	t.allocate()
	return t
}

func (t *term) allocate() {
	for _, v := range []*[]float64{&t.image, &t.point, &t.dual, &t.spare, &t.slope} {
		*v = make([]float64, t.k.size)
	}
	t.local = make([]float64, len(t.k.vars))
}

func (t *term) describe() {
	t.smooth, _ = t.f.(component.Smooth)
	switch f := t.f.(type) {
	case capability.Separable:
		t.coordinates = make([]capability.Coordinate, t.k.size)
		for i := range t.coordinates {
			t.coordinates[i] = f.Coordinate(i)
		}
	case component.Proximable:
		t.whole = f
	default:
		t.whole = &descent{f: t.smooth}
	}
}

func (t *term) describeLoss(rows datafit.Rows) {
	loss := &margins{Rows: rows, slope: make([]float64, len(rows.Target))}
	t.f = loss
	if rows.Loss.Traits().Smooth() {
		t.loss, t.smooth = loss, loss
		return
	}
	t.coordinates = make([]capability.Coordinate, len(rows.Target))
	for i := range rows.Target {
		c, tails := capability.Free(), rows.Tails(i)
		c.Abs, c.Kink, c.Linear = (tails.Right-tails.Left)/2, tails.Lower, (tails.Right+tails.Left)/2
		t.coordinates[i] = c
	}
}

// measure sets image to Kx.
func (t *term) measure(x []float64) { t.k.apply(t.image, t.k.gather(x)) }

// resolve sets point to the prox at u, with steps 1/(factor·stiffness), and dual to the subgradient there.
func (t *term) resolve(u []float64, factor float64) {
	t.resolvedAt = factor
	switch {
	case t.coordinates != nil:
		for i := range t.coordinates {
			t.point[i], t.dual[i] = resolveCoordinate(&t.coordinates[i], u[i], factor*t.stiffness[i])
		}
	case t.loss != nil:
		for i := range t.loss.Target {
			sigma := factor * t.stiffness[i]
			t.point[i] = t.loss.Rows.Prox(i, u[i], 1/sigma)
			t.dual[i] = sigma * (u[i] - t.point[i])
		}
	default:
		sigma := factor * t.stiffness[0]
		copy(t.point, u)
		t.whole.Prox(t.point, 1/sigma)
		floats.Scale(sigma, floats.SubTo(t.dual, u, t.point))
	}
}

// resolveCoordinate takes the slope from its formula where there is one: a large sigma magnifies rounding.
func resolveCoordinate(c *capability.Coordinate, u, sigma float64) (y, slope float64) {
	y = c.Prox(u, 1/sigma)
	if pinned(c, y) {
		return y, sigma * (u - y)
	}
	return y, math.Copysign(c.Abs, y-c.Kink) + c.Square*y + c.Linear
}

// pinned reports whether y is at a kink or a bound of c.
func pinned(c *capability.Coordinate, y float64) bool {
	return y == c.Lower || y == c.Upper || c.Abs > 0 && y == c.Kink
}

// gradient sets dst to ∇f(y).
func (t *term) gradient(dst, y []float64) {
	clear(dst)
	t.smooth.AddGradient(dst, 1, y)
}

// project moves y into the term's set.
func (t *term) project(y []float64) {
	if t.coordinates == nil {
		t.whole.Prox(y, 1)
		return
	}
	for i := range t.coordinates {
		y[i] = min(max(y[i], t.coordinates[i].Lower), t.coordinates[i].Upper)
	}
}

// margins is a loss as a function of its rows' margins.
type margins struct {
	datafit.Rows
	slope []float64
}

func (m *margins) Value(z []float64) float64 {
	return m.Evaluate(0, nil, nil, z)
}

func (m *margins) AddGradient(dst []float64, scale float64, z []float64) {
	m.Evaluate(0, m.slope, nil, z)
	floats.AddScaled(dst, scale, m.slope)
}

func (m *margins) Lipschitz() float64 {
	if len(m.Weights) == 0 {
		return m.Weight * m.Loss.Traits().Curvature
	}
	return m.Weight * floats.Max(m.Weights) * m.Loss.Traits().Curvature
}

// fades reports whether the loss can fall for ever towards a limit.
func (m *margins) fades() bool { return m.Loss.Traits().MaySeparate() }
