package subproblem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// block is a term f(Lx) that the augmented Lagrangian handles through the prox of f.
type block struct {
	// raw is L, and rows is L in the frame. lengths has the norm of each of the latter, in units.
	raw, rows matrix.Matrix
	lengths   []float64
	// f is term, or else a sum of one of coordinates for each row.
	term        component.Proximable
	coordinates []capability.Coordinate
	// variables, unless nil, lists the variables that L merely scales.
	variables []int
	isSet     bool

	// dual is the multiplier, a subgradient of f at near.
	dual, near []float64
	// stiffness is the penalty relative to the problem's own curvature.
	stiffness float64

	// origin is L at the model's point, and penalty has an entry for each row.
	origin, penalty []float64
	lastGap         float64
}

func (s *Solver) addBlock(b *block) {
	m, _ := b.raw.Dims()
	if m == 0 {
		return
	}
	b.lengths, b.dual, b.near = make([]float64, m), make([]float64, m), make([]float64, m)
	b.origin, b.penalty, b.stiffness = make([]float64, m), make([]float64, m), 1
	b.rows = compressed(m, s.n, func(i int, row []float64) {
		b.raw.AddRow(row, 1, i)
		s.frame.PullGradient(row)
		b.lengths[i] = math.Sqrt(s.dualDot(row, row))
	})
	longest := floats.Max(b.lengths)
	if longest == 0 {
		longest = 1
	}
	for i, length := range b.lengths {
		if length == 0 {
			b.lengths[i] = longest
		}
	}
	s.blocks = append(s.blocks, b)
}

// setPenalty scales the penalty to each row where f allows it.
func (b *block) setPenalty(curvature float64) {
	longest := floats.Max(b.lengths)
	for i, length := range b.lengths {
		if b.term != nil {
			length = longest
		}
		b.penalty[i] = b.stiffness * curvature / (length * length)
	}
}

// shifted returns c as a function of the distance from origin.
func shifted(c capability.Coordinate, origin float64) capability.Coordinate {
	c.Kink, c.Lower, c.Upper = c.Kink-origin, c.Lower-origin, c.Upper-origin
	c.Linear += c.Square * origin
	return c
}

// split returns the multiplier that the move d leads to, and the point at which it is a subgradient.
func (b *block) split(d []float64) (dual, near []float64) {
	dual = b.argument(d)
	near = slices.Clone(dual)
	if b.term != nil {
		b.term.Prox(near, 1/b.penalty[0])
	}
	for i, c := range b.coordinates {
		near[i] = shifted(c, b.origin[i]).Prox(near[i], 1/b.penalty[i])
	}
	floats.Sub(dual, near)
	floats.Mul(dual, b.penalty)
	if b.term == nil {
		floats.Add(near, b.origin)
	}
	return dual, near
}

// farDual returns a subgradient of f far from 0, on one side of it or the other.
func (b *block) farDual(side float64) []float64 {
	const far = 1e6
	dual := make([]float64, len(b.dual))
	for i := range dual {
		dual[i] = side * far * math.Cos(float64(i))
	}
	near := slices.Clone(dual)
	if b.term != nil {
		b.term.Prox(near, 1)
	}
	for i, c := range b.coordinates {
		near[i] = dual[i] - math.Copysign(c.Abs, dual[i])
	}
	floats.Sub(dual, near)
	return dual
}

// argument returns where the prox is taken. Coordinates work from the origin, which keeps its
// rounding out of the multiplier.
func (b *block) argument(d []float64) []float64 {
	v := make([]float64, len(b.dual))
	matrix.MulVec(v, b.rows, d)
	for i, y := range b.dual {
		v[i] += y / b.penalty[i]
	}
	if b.term != nil {
		floats.Add(v, b.origin)
	}
	return v
}

// addHessian adds Lᵀ·penalty·(I − J)·L to the upper triangle of dst, J being the Jacobian of the prox at d.
func (b *block) addHessian(dst, d []float64) {
	n, jacobian := len(d), b.jacobian(b.argument(d))
	weights := slices.Clone(b.penalty)
	for i, j := range jacobian.Diagonal {
		weights[i] *= max(0, 1-j)
	}
	b.rows.AddGram(dst, 0, weights, nil)
	pulled := make([]float64, n)
	for k, vector := range jacobian.Vectors {
		clear(pulled)
		b.rows.AddRows(pulled, 0, vector)
		for i, v := range pulled {
			if v != 0 {
				simd.Axpy(dst[i*n+i:(i+1)*n], -b.penalty[0]*jacobian.Weights[k]*v, pulled[i:])
			}
		}
	}
}

func (b *block) jacobian(v []float64) capability.LowRank {
	if b.term != nil {
		return b.term.(capability.ProxDifferentiable).ProxJacobian(v, 1/b.penalty[0])
	}
	diagonal := make([]float64, len(v))
	for i, c := range b.coordinates {
		c = shifted(c, b.origin[i])
		if t := c.Prox(v[i], 1/b.penalty[i]); t != c.Lower && t != c.Upper && (c.Abs == 0 || t != c.Kink) {
			diagonal[i] = 1 / (1 + c.Square/b.penalty[i])
		}
	}
	return capability.LowRank{Diagonal: diagonal}
}

// gap returns how far x must move, in units, for Lx to reach near. at is Lx.
func (b *block) gap(at []float64) float64 {
	gap := 0.0
	for i, v := range at {
		gap = max(gap, math.Abs(v-b.near[i])/b.lengths[i])
	}
	return gap
}

func (b *block) at(x []float64) []float64 {
	at := make([]float64, len(b.dual))
	matrix.MulVec(at, b.raw, x)
	return at
}
