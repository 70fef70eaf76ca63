package splitting

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// dual is the dual variable of a term f(Lx). It never leaves the term's owner.
type dual struct {
	part *objective.Part
	l    capability.Linear
	// bare is f without its envelope, whose parameter is mu.
	bare component.Proximable
	mu   float64
	v    []float64
	// previous is v⁻. Within a cycle, w is the dual of J's argument, or else pᵢ.
	previous, w, scratch []float64
}

type duals []*dual

func newDual(part *objective.Part, n int) *dual {
	d := &dual{part: part, l: part.Map(n)}
	d.bare, d.mu = part.WithoutEnvelope()
	rows, _ := d.l.Dims()
	d.v, d.previous, d.w, d.scratch = make([]float64, rows), make([]float64, rows), make([]float64, rows), make([]float64, rows)
	return d
}

// conjugateProx replaces y by the prox of step·f* at y, by Moreau's identity.
func (d *dual) conjugateProx(f component.Proximable, y []float64, step float64) {
	floats.ScaleTo(d.scratch, 1/step, y)
	f.Prox(d.scratch, 1/step)
	simd.Axpy(y, -step, d.scratch)
}

// predict adds scale·ΣLᵢᵀvᵢ to dst. It leaves pᵢ in w, and vᵢ − yᵢ in v.
func (all duals) predict(dst []float64, scale float64, x []float64, step float64) {
	for _, d := range all {
		d.l.AddAdjoint(dst, scale, d.v)
		d.l.Apply(d.scratch, x)
		for k, v := range d.v {
			move := step * (d.mu*v - d.scratch[k])
			d.w[k], d.v[k] = v-move, move
		}
		d.conjugateProx(d.bare, d.w, step)
	}
}

// correct adds scale·ΣLᵢᵀpᵢ to dst, and finishes the cycle that predict began.
func (all duals) correct(dst []float64, scale float64, p []float64, step float64) {
	for _, d := range all {
		d.l.AddAdjoint(dst, scale, d.w)
		d.l.Apply(d.scratch, p)
		for k, w := range d.w {
			d.v[k] += w - step*(d.mu*w-d.scratch[k])
		}
	}
}

// ascend is the dual half of the saddle-point J: v = prox of σf* at w + σL·reflected.
func (all duals) ascend(reflected []float64, sigma float64) {
	for _, d := range all {
		d.l.Apply(d.scratch, reflected)
		floats.AddScaledTo(d.v, d.w, sigma, d.scratch)
		d.conjugateProx(d.part.Term.(component.Proximable), d.v, sigma)
	}
}

// blend is the way in which the duals w of J's next argument are made.
type blend struct {
	// relax means w = (1 − ρ)w + ρv. Otherwise w = v + θ(v − v⁻), and then v⁻ = v.
	relax  bool
	weight float64
}

// descend makes w and adds scale·ΣLᵢᵀwᵢ to dst.
func (all duals) descend(dst []float64, scale float64, by blend) {
	for _, d := range all {
		for k, v := range d.v {
			if by.relax {
				d.w[k] = (1-by.weight)*d.w[k] + by.weight*v
			} else {
				d.w[k], d.previous[k] = v+by.weight*(v-d.previous[k]), v
			}
		}
		d.l.AddAdjoint(dst, scale, d.w)
	}
}
