package lossterm

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lossprox"
)

// jointTerm is a loss that does not split into one function of each margin. It is one component, whatever the batch.
type jointTerm struct {
	iterated
	fit datafit.Fit
	// lipschitz is NaN until it is needed.
	lipschitz float64
	gradient  []float64
}

func (t *jointTerm) Form() capability.Form { return capability.Form{Fit: t.fit} }

func (*jointTerm) Minimisers() (capability.Set, error) { return nil, capability.ErrUnknownMinimisers }

func (t *jointTerm) Size() int { return t.fit.Size() }

func (t *jointTerm) Value(x []float64) float64 { return t.fit.Expand(x, datafit.Expansion{}) }

func (t *jointTerm) AddGradient(dst []float64, scale float64, x []float64) {
	t.gradient = slices.Grow(t.gradient[:0], len(x))[:len(x)]
	clear(t.gradient)
	t.fit.Expand(x, datafit.Expansion{Gradient: t.gradient})
	simd.Axpy(dst, scale, t.gradient)
}

func (t *jointTerm) Hessian() capability.Hessian { return hessianOf(t.fit) }

func (t *jointTerm) Lipschitz() float64 {
	if math.IsNaN(t.lipschitz) {
		t.lipschitz = t.fit.Lipschitz()
	}
	return t.lipschitz
}

func (t *jointTerm) Prox(x []float64, step float64) { lossprox.OfFit(t.fit, x, step) }
