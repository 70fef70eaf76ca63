package admm

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/equilibrate"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// function is one f(Kx). A loss is a function of its rows' products, so that its rows belong to K.
type function struct {
	part *objective.Part
	k    *linear
	f    component.Term
	// rows is nil unless f is a loss, and smooth unless it has a gradient.
	rows   *datafit.Rows
	smooth interface {
		AddGradient(dst []float64, scale float64, x []float64)
	}
	// f's prox is that of coordinates, entry by entry, or else that of rows, or else that of whole.
	coordinates []capability.Coordinate
	whole       interface {
		Prox(x []float64, step float64)
	}
	isSet bool
}

// term is a function with the state that stays with its owner.
type term struct {
	function
	// fused reports a public term that is among the stage's coordinates.
	fused bool
	block *equilibrate.Block
	// overAll is rows as the certificate takes them, once it has.
	overAll datafit.Rows

	// length is a typical size of each entry of Kx, and penalty its penalty parameter before any factor.
	length, penalty []float64
	// image is Kx, and dual is a subgradient of f at point.
	image, point, dual []float64
	// spare and slope are scratch space as long as Kx, and local as long as the variables seen.
	spare, slope, local []float64

	// The polish's own: its factor on the penalty, and the distance from Kx to point at the last update.
	multiplier      []float64
	factor, lastGap float64
}

func newTerm(part *objective.Part, n int, frame centring.Frame) *term {
	t := function{part: part, f: part.Term, isSet: part.IsIndicator(), k: newLinear(part, n, frame)}
	t.smooth, _ = t.f.(component.Smooth)
	switch form := part.Form(); {
	case form.Loss != nil:
		loss := &products{Rows: form.Loss.Rows(), slope: make([]float64, t.k.size)}
		t.f, t.rows, t.smooth = loss, &loss.Rows, loss
		for i := 0; !loss.Loss.Traits().Smooth() && i < t.k.size; i++ {
			t.smooth, t.coordinates = nil, append(t.coordinates, lagrangian.Row(loss.Tails(i)))
		}
	case form.Separable != nil:
		t.coordinates = make([]capability.Coordinate, t.k.size)
		for i := range t.coordinates {
			t.coordinates[i] = form.Separable.Coordinate(i)
		}
	case part.HasProx():
		t.whole = t.f.(component.Proximable)
	default:
		t.whole = &descent{f: t.f.(component.Smooth)}
	}
	return t.afresh()
}

// afresh returns the function with no state.
func (f function) afresh() *term {
	t := &term{function: f, local: make([]float64, len(f.k.vars))}
	for _, v := range []*[]float64{&t.length, &t.penalty, &t.image, &t.point, &t.dual, &t.spare, &t.slope} {
		*v = make([]float64, f.k.size)
	}
	return t
}

// measure sets image to Kx.
func (t *term) measure(x []float64) { t.k.apply(t.image, t.k.gather(x)) }

// resolve sets point to the prox at u, under factor times the penalty, and dual to the subgradient there.
func (t *term) resolve(u []float64, factor float64) {
	switch {
	case t.coordinates != nil:
		for i := range t.coordinates {
			t.point[i], t.dual[i] = lagrangian.Entry(&t.coordinates[i], u[i], factor*t.penalty[i])
		}
	case t.rows != nil:
		for i, penalty := range t.penalty {
			t.point[i] = t.rows.Prox(i, u[i], 1/(factor*penalty))
			t.dual[i] = factor * penalty * (u[i] - t.point[i])
		}
	default:
		lagrangian.Whole(t.whole, t.point, t.dual, u, factor*t.penalty[0])
	}
}

// gradient sets dst to ∇f(y).
func (t *term) gradient(dst, y []float64) {
	clear(dst)
	t.smooth.AddGradient(dst, 1, y)
}

// products is a loss as a function of its rows' products.
type products struct {
	datafit.Rows
	slope []float64
}

func (p *products) Value(z []float64) float64 { return p.Evaluate(0, nil, nil, z) }

func (p *products) AddGradient(dst []float64, scale float64, z []float64) {
	p.Evaluate(0, p.slope, nil, z)
	floats.AddScaled(dst, scale, p.slope)
}
