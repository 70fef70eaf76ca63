package path

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// quadratic is a model of the loss about a point of a working set.
type quadratic struct {
	centre, gradient []float64
	// size is that of the parts that each entry of gradient was summed from.
	size []float64
	// hessian is full and row-major, with a positive diagonal.
	hessian []float64
}

// change returns the model's value at x less that at the centre. slope, unless nil, gets its gradient at x.
func (q *quadratic) change(slope, x []float64) float64 {
	move := floats.SubTo(make([]float64, len(x)), x, q.centre)
	if slope == nil {
		slope = make([]float64, len(x))
	}
	simd.MulRows(slope, q.hessian, len(x), move)
	change := simd.Dot(move, q.gradient) + simd.Dot(move, slope)/2
	floats.Add(slope, q.gradient)
	return change
}

// penalty is the public terms and sets, of which λ multiplies the terms.
type penalty interface {
	// solver returns a solver on a working set, outside which the variables are 0.
	solver(variables []int) solver
	// concurrent reports whether several solvers may run at once.
	concurrent() bool
}

// solver minimises models plus a penalty.
type solver interface {
	// value is the penalty at λ = 1, without the sets.
	value(x []float64) float64
	// minimise moves x from a guess to the minimiser, and reports whether it could.
	// sameHessian says that the model's is the one of the last call.
	minimise(ctx context.Context, q *quadratic, sameHessian bool, lambda float64, x []float64) bool
	// residual is the certificate's, at the centre of q. That must be near the last minimiser, whose multipliers it uses.
	residual(q *quadratic, lambda float64) float64
}

// coupled is any penalty that package subproblem can take. Its working set is all variables.
type coupled struct {
	parts []objective.Part
	units []float64
}

// concurrent is false because the parts have scratch space.
func (*coupled) concurrent() bool { return false }

func (c *coupled) solver([]int) solver {
	return &coupledSolver{parts: c.parts, local: subproblem.New(c.parts, centring.Frame{}, c.units)}
}

// coupledSolver divides the model by λ, so that one subproblem and its multipliers serve the whole path.
type coupledSolver struct {
	parts []objective.Part
	local *subproblem.Solver
	model subproblem.Model
}

func (s *coupledSolver) value(x []float64) float64 {
	value, _ := objective.Evaluate(s.parts, x)
	return value
}

func (s *coupledSolver) load(q *quadratic, lambda float64) {
	divide := func(dst, src []float64) []float64 {
		return floats.ScaleTo(slices.Grow(dst[:0], len(src))[:len(src)], 1/lambda, src)
	}
	m := &s.model
	m.X, m.Gradient, m.Size, m.Hessian = q.centre, divide(m.Gradient, q.gradient), divide(m.Size, q.size), divide(m.Hessian, q.hessian)
	m.Length = s.local.GradientNorm(m.Size) / s.local.Curvature(m.Hessian)
}

func (s *coupledSolver) minimise(ctx context.Context, q *quadratic, _ bool, lambda float64, x []float64) bool {
	s.load(q, lambda)
	step, err := s.local.Minimise(ctx, &s.model)
	copy(x, step.X)
	return err == nil && !step.Infeasible
}

func (s *coupledSolver) residual(q *quadratic, lambda float64) float64 {
	s.load(q, lambda)
	verdict := s.local.Estimate(&s.model, q.centre, s.model.Gradient)
	return max(verdict.Residual, verdict.ConstraintResidual)
}
