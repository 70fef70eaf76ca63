package admm

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// maxFactored is the most variables for which a graph's equations are factored.
const maxFactored = 600

// graph splits f(Kx) for any K. Its state is a copy of x and a copy of Kx. It projects the two onto
// the graph of K, hands the first to the consensus, and takes f's prox of the second itself.
type graph struct {
	*term
	// hold is the metric of the copy of x.
	hold   []float64
	factor []float64
	// For conjugate gradients: the last answer, and scratch space.
	answer, residual, direction, mapped []float64
}

func newGraph(t *term, wanted []float64) *graph {
	// Below 1, the copy of Kx leads, which carries a change further along a chain in one cycle.
	const share = 0.3
	g := &graph{term: t, hold: t.k.columnSquares(t.stiffness)}
	for i, j := range t.k.vars {
		if g.hold[i] *= share; g.hold[i] == 0 {
			g.hold[i] = idle * wanted[j]
		}
	}
	width := len(g.hold)
	if width > maxFactored {
		g.answer = make([]float64, width)
		g.residual, g.direction, g.mapped = slices.Clone(g.answer), slices.Clone(g.answer), slices.Clone(g.answer)
		return g
	}
	g.factor = t.k.gram(t.stiffness)
	for i, hold := range g.hold {
		g.factor[i*width+i] += hold
	}
	simd.Cholesky(g.factor, width)
	return g
}

func (g *graph) weights() ([]float64, int) { return slices.Concat(g.hold, g.stiffness), 1 }

func (g *graph) load(v, x []float64, rho float64) {
	own := v[len(g.hold):]
	g.measure(x)
	for i, z := range g.image {
		own[i] = z - g.dual[i]/(rho*g.stiffness[i])
	}
	g.k.adjoint(g.local, g.dual)
	for i, j := range g.k.vars {
		v[i] = x[j] + g.local[i]/(rho*g.hold[i])
	}
}

func (g *graph) resolve(p, v []float64, rho float64) {
	width := len(g.hold)
	copied, own := v[:width], v[width:]
	// Solving for the change in x, and not for x, loses no digits to its size.
	g.k.apply(g.image, copied)
	floats.Mul(floats.SubTo(g.spare, own, g.image), g.stiffness)
	g.k.adjoint(g.local, g.spare)
	g.solve(g.local)
	floats.AddTo(p[:width], copied, g.local)

	g.k.apply(g.image, p[:width])
	for i, z := range g.image {
		g.spare[i] = 2*z - own[i]
	}
	g.term.resolve(g.spare, rho)
	floats.SubTo(p[width:], g.image, g.point)
}

func (*graph) pair(_, _ []float64, _ float64) {}

// solve replaces b by (hold + Kᵀ·stiffness·K)⁻¹b.
func (g *graph) solve(b []float64) {
	if g.factor != nil {
		simd.CholeskySolve(b, g.factor)
		return
	}
	// The last answer is off by about one cycle's change, so the error shrinks with the residual.
	const maxSteps, reduction, rounding = 200, 1e-4, 1e-15
	g.multiply(g.answer)
	floats.SubTo(g.residual, b, g.mapped)
	floats.DivTo(g.direction, g.residual, g.hold)
	size := simd.Dot(g.residual, g.direction)
	goal := max(reduction*reduction*size, rounding*rounding*weighted(g.hold, g.answer, g.answer))
	for step := 0; step < maxSteps && size > goal; step++ {
		g.multiply(g.direction)
		length := size / simd.Dot(g.direction, g.mapped)
		simd.Axpy(g.answer, length, g.direction)
		simd.Axpy(g.residual, -length, g.mapped)
		next := simd.Dot(g.residual, floats.DivTo(g.mapped, g.residual, g.hold))
		floats.AddScaledTo(g.direction, g.mapped, next/size, g.direction)
		size = next
	}
	if copy(b, g.answer); !finite(size) {
		clear(g.answer)
	}
}

func (g *graph) multiply(v []float64) {
	g.k.apply(g.spare, v)
	floats.Mul(g.spare, g.stiffness)
	g.k.adjoint(g.mapped, g.spare)
	for i, hold := range g.hold {
		g.mapped[i] += hold * v[i]
	}
}
