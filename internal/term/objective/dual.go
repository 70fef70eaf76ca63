package objective

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

const (
	// dualTolerance is the relative mismatch between Lᵢy and the terms' own points that ends a solve.
	dualTolerance = 1e-13
	// dualWork bounds the entries that one solve may touch, and so its time where the sets do not meet.
	dualWork                   = 4e8
	minDualSteps, maxDualSteps = 200, 200_000
)

// proxer is anything with a prox.
type proxer interface {
	Prox(x []float64, step float64)
}

// dualSolver finds the prox of h + Σ fᵢ(Lᵢ·) from the proxes of h and the fᵢ. It runs the accelerated
// proximal gradient method, with restarts, on the dual problem.
type dualSolver struct {
	// base is the prox of h, or nil for 0. The answer comes out of it, and so lies in h's domain.
	base   func(x []float64, step float64)
	blocks []dualBlock
	centre []float64
	// warm starts each solve from the last one's duals.
	warm bool
	// Momentum is safe on functions alone.
	hasOperator bool
}

// dualBlock is one fᵢ(Lᵢ·). Its duals are subgradients of fᵢ, and so do not depend on the step.
type dualBlock struct {
	f                         proxer
	l                         capability.Linear
	dual, ahead, image, point []float64
}

func newDualSolver(n int, base func(x []float64, step float64)) *dualSolver {
	return &dualSolver{base: base, centre: make([]float64, n)}
}

func (s *dualSolver) add(f proxer, l capability.Linear, isOperator bool) {
	rows, _ := l.Dims()
	if rows == 0 || l.Norm() == 0 {
		return
	}
	s.hasOperator = s.hasOperator || isOperator
	s.blocks = append(s.blocks, dualBlock{
		f: f, l: l, dual: make([]float64, rows), ahead: make([]float64, rows),
		image: make([]float64, rows), point: make([]float64, rows),
	})
}

func (s *dualSolver) prox(x []float64, step float64) { s.approach(x, step, 0) }

// approach stops once the mismatch is within enough, and returns it relative to the point's length.
func (s *dualSolver) approach(x []float64, step, enough float64) (miss float64) {
	copy(s.centre, x)
	size := len(x)
	for i := range s.blocks {
		b := &s.blocks[i]
		if !s.warm || !(simd.Dot(b.dual, b.dual) < math.Inf(1)) {
			clear(b.dual)
		}
		copy(b.ahead, b.dual)
		size += len(b.dual)
	}
	reach := floats.Norm(x, 2)
	t := 1.0
	for range min(max(int(dualWork)/size, minDualSteps), maxDualSteps) {
		s.primal(x, step)
		mismatch, progress := s.ascend(x, step)
		miss = mismatch / (reach + math.Sqrt(simd.Dot(x, x)) + math.SmallestNonzeroFloat64)
		if !(miss > dualTolerance) || mismatch <= enough {
			s.extrapolate(0)
			break
		}
		if progress < 0 || s.hasOperator {
			t = 1
		}
		next := (1 + math.Sqrt(1+4*t*t)) / 2
		s.extrapolate((t - 1) / next)
		t = next
	}
	return miss
}

// primal sets x to the point that the extrapolated duals give.
func (s *dualSolver) primal(x []float64, step float64) {
	copy(x, s.centre)
	for i := range s.blocks {
		s.blocks[i].l.AddAdjoint(x, -step, s.blocks[i].ahead)
	}
	if s.base != nil {
		s.base(x, step)
	}
}

// ascend leaves the next duals in each block's image. It returns the mismatch in x's units, and the
// product of this move with the last, which is negative once momentum has overshot.
func (s *dualSolver) ascend(x []float64, step float64) (mismatch, progress float64) {
	for i := range s.blocks {
		b := &s.blocks[i]
		norm := b.l.Norm()
		inner := step * norm * norm * float64(len(s.blocks))
		b.l.Apply(b.image, x)
		floats.AddScaledTo(b.point, b.image, inner, b.ahead)
		b.f.Prox(b.point, inner)
		squares := 0.0
		for k, image := range b.image {
			gap := image - b.point[k]
			b.image[k] = b.ahead[k] + gap/inner
			squares += gap * gap
			progress += gap * (b.image[k] - b.dual[k])
		}
		mismatch += squares / (norm * norm)
	}
	return math.Sqrt(mismatch), progress
}

func (s *dualSolver) extrapolate(momentum float64) {
	for i := range s.blocks {
		b := &s.blocks[i]
		for k, next := range b.image {
			b.ahead[k] = next + momentum*(next-b.dual[k])
			b.dual[k] = next
		}
	}
}
