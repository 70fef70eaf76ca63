package admm

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/krylov"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// maxFactored is the most variables for which a graph's equations are factored.
const maxFactored = 600

// graph splits f(Kx) for any K (Parikh and Boyd, 2014). Its state is a copy of x and a copy of Kx. It projects the two
// onto the graph of K, hands the first to the consensus, and takes f's prox of the second itself.
type graph struct {
	*term
	// hold is the metric of the copy of x.
	hold   []float64
	factor []float64
	// answer is the last that cg found.
	answer []float64
	cg     krylov.CG
}

func newGraph(t *term, wanted []float64) *graph {
	// Below 1, the copy of Kx leads, which carries a change further along a chain in one cycle.
	const share = 0.3
	g := &graph{term: t, hold: t.k.columnSquares(t.penalty)}
	floats.Scale(share, g.hold)
	fillZeros(g.hold, func(i int) float64 { return idle * wanted[t.k.vars[i]] })
	width := len(g.hold)
	if width > maxFactored {
		g.answer = make([]float64, width)
		return g
	}
	g.factor = t.k.gram(t.penalty)
	for i, hold := range g.hold {
		g.factor[i*width+i] += hold
	}
	simd.Cholesky(g.factor, width)
	return g
}

func (g *graph) weights() ([]float64, int) { return slices.Concat(g.hold, g.penalty), 1 }

func (g *graph) load(v, x []float64, rho float64) {
	own := v[len(g.hold):]
	g.measure(x)
	for i, z := range g.image {
		own[i] = z - g.dual[i]/(rho*g.penalty[i])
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
	floats.Mul(floats.SubTo(g.spare, own, g.image), g.penalty)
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

// solve replaces b by (hold + Kᵀ·penalty·K)⁻¹b.
func (g *graph) solve(b []float64) {
	if g.factor != nil {
		simd.CholeskySolve(b, g.factor)
		return
	}
	// The last answer is off by about one cycle's change, so the error shrinks with the residual.
	const maxSteps, reduction = 200, 1e-4
	g.cg.Improve(g.answer, b, krylov.System{
		Multiply: g.multiply, Precondition: func(dst, r []float64) { floats.DivTo(dst, r, g.hold) },
		Reduction: reduction, Floor: roundoff * math.Sqrt(weighted(g.hold, g.answer, g.answer)), MaxSteps: maxSteps,
	})
	copy(b, g.answer)
	if !finite(floats.Sum(b)) {
		clear(g.answer)
	}
}

func (g *graph) multiply(dst, v []float64) {
	g.k.apply(g.spare, v)
	floats.Mul(g.spare, g.penalty)
	g.k.adjoint(dst, g.spare)
	for i, hold := range g.hold {
		dst[i] += hold * v[i]
	}
}
