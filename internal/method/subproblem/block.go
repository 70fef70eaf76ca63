package subproblem

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// proxRounding is the relative error of a prox.
const proxRounding = 2e-15

// block is a term f(Lx) that the augmented Lagrangian handles through the prox of f.
type block struct {
	// raw is L, and rows is L in the frame. lengths has the norm of each of the latter, in units.
	raw, rows matrix.Matrix
	lengths   []float64
	// f is part's term, or else a sum of one of coordinates for each row.
	part        *objective.Part
	coordinates []capability.Coordinate
	// variables, unless nil, lists the variables that L merely scales.
	variables []int

	// dual is the multiplier, a subgradient of f at near.
	dual, near []float64
	// relativePenalty is the penalty parameter relative to the problem's own curvature.
	relativePenalty float64

	// origin is L at the model's point, and penalty has an entry for each row.
	origin, penalty []float64
	lastGap         float64
	// steepness has f's final slope in each row, and span is how far the origin is from the minimum of part's term.
	steepness []float64
	span      float64
}

func (s *Solver) addBlock(b *block) {
	m, _ := b.raw.Dims()
	if m == 0 {
		return
	}
	b.lengths, b.dual, b.near = make([]float64, m), make([]float64, m), make([]float64, m)
	b.origin, b.penalty, b.relativePenalty = make([]float64, m), make([]float64, m), 1
	inUnits := make([]float64, s.n)
	b.rows = matrix.Build(m, s.n, func(i int, row []float64) {
		b.raw.AddRow(row, 1, i)
		s.frame.PullGradient(row)
		b.lengths[i] = floats.Norm(floats.DivTo(inUnits, row, s.units), 2)
	})
	longest := floats.Max(b.lengths)
	for i, length := range b.lengths {
		b.lengths[i] = cmp.Or(length, longest, 1)
	}
	s.blocks = append(s.blocks, b)
}

// start readies the block for a model at x.
func (b *block) start(x []float64) {
	b.origin, b.relativePenalty, b.lastGap = b.at(x), min(max(b.relativePenalty, 1), warmPenalty), math.Inf(1)
	slope := 0.0
	if b.part != nil {
		slope, b.span = certificate.Steepness(b.part.Term, b.origin)
	}
	b.steepness = slices.Repeat([]float64{slope}, len(b.dual))
	for i, c := range b.coordinates {
		b.steepness[i] = c.Abs
	}
}

// setPenalty scales the penalty to each row where f allows it. The multiplier has the rounding of the prox
// times the penalty, so a norm that is slight beside the data gets a penalty of its own scale.
func (b *block) setPenalty(curvature float64) {
	longest := floats.Max(b.lengths)
	if b.span > 0 {
		curvature = min(curvature, warmPenalty*b.steepness[0]/b.span*longest*longest)
	}
	for i, length := range b.lengths {
		if b.part != nil {
			length = longest
		}
		b.penalty[i] = b.relativePenalty * curvature / (length * length)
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
	dual, near = b.argument(d), make([]float64, len(b.dual))
	if b.part != nil {
		lagrangian.Whole(b.part.Term.(component.Proximable), near, dual, dual, b.penalty[0])
	}
	for i, c := range b.coordinates {
		c = shifted(c, b.origin[i])
		near[i], dual[i] = lagrangian.Entry(&c, dual[i], b.penalty[i])
		near[i] = unshifted(b.coordinates[i], b.origin[i], near[i])
	}
	return dual, near
}

// unshifted returns origin + move, and exactly the kink or bound of c if the move ends on one.
func unshifted(c capability.Coordinate, origin, move float64) float64 {
	switch {
	case move == c.Lower-origin:
		return c.Lower
	case move == c.Upper-origin:
		return c.Upper
	case move == c.Kink-origin && c.Abs > 0:
		return c.Kink
	}
	return origin + move
}

// argument returns where the prox is taken. Coordinates work from the origin, which keeps its
// rounding out of the multiplier.
func (b *block) argument(d []float64) []float64 {
	v := make([]float64, len(b.dual))
	matrix.MulVec(v, b.rows, d)
	for i, y := range b.dual {
		v[i] += y / b.penalty[i]
	}
	if b.part != nil {
		floats.Add(v, b.origin)
	}
	return v
}

// addHessian adds the augmented Lagrangian's Hessian at d to the upper triangle of dst.
func (b *block) addHessian(dst, d []float64) {
	v := b.argument(d)
	if b.part != nil {
		lagrangian.AddHessian(dst, b.rows, capability.Of(b.part.Term).Jacobian()(v, 1/b.penalty[0]), b.penalty[0])
		return
	}
	for i, c := range b.coordinates {
		c = shifted(c, b.origin[i])
		v[i] = lagrangian.Curvature(&c, c.Prox(v[i], 1/b.penalty[i]), b.penalty[i])
	}
	b.rows.AddGram(dst, 0, v, nil)
}

// gap returns how far x must move, in units, for Lx to reach near. at is Lx.
func (b *block) gap(at []float64) float64 {
	// A prox mixes the entries, so each has the rounding of the largest, and of the term's centre.
	gap, rounding := 0.0, 0.0
	if b.part != nil {
		rounding = proxRounding * max(b.span, floats.Norm(at, math.Inf(1)))
	}
	for i, v := range at {
		gap = max(gap, (math.Abs(v-b.near[i])-rounding)/b.lengths[i])
	}
	return gap
}

func (b *block) at(x []float64) []float64 {
	at := make([]float64, len(b.dual))
	matrix.MulVec(at, b.raw, x)
	return at
}
