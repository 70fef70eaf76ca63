package splitting

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// maxFitVariables bounds the Hessian that the prox of the pooled model sends in each round.
const maxFitVariables = 1000

// fitConstraint returns g where it is the model's loss over the rows of all sites.
func (s *setup) fitConstraint(ctx context.Context) (*constraint, error) {
	loss, n, forward := s.problem.Model.Loss, s.problem.Variables.Count, stepsOnPenalty(s.name)
	traits := loss.Traits()
	switch {
	case !traits.Smooth():
		return nil, s.refuse("needs a smooth loss for `constraint: model`, and the %s loss has a kink", loss.Name()).
			WithFix("use the huber loss, or make the model the objective and leave the method to auto")
	case forward && math.IsInf(traits.Curvature, 1):
		return nil, s.refuse("steps on the constraint's gradient, and that of the %s loss is not Lipschitz", loss.Name()).
			WithFix("use the method %s, or auto", backward)
	case !forward && n > maxFitVariables:
		return nil, s.refuse("takes the prox of `constraint: model` for at most %d variables", maxFitVariables).
			WithFix("use the method %s, or auto", gfbp)
	}
	fit := &pooledFit{link: s.link}
	g := &constraint{smooth: true, lipschitz: traits.Curvature, addGradient: fit.addGradient, prox: fit.prox}
	gram := &pooledGram{n: n, multiply: func(x []float64) ([]float64, error) { return s.link.sum(ctx, opFitCurvature, n, x) }}
	if usable(g.lipschitz) {
		g.lipschitz *= matrix.MapNorm(gram)
	}
	g.stiffness = g.lipschitz
	return g, gram.err
}

// pooledGram is AᵀWA/Σw over the rows of all sites, as a map that costs a round.
type pooledGram struct {
	n        int
	multiply func(x []float64) ([]float64, error)
	err      error
}

func (m *pooledGram) Dims() (rows, cols int) { return m.n, m.n }

func (m *pooledGram) Apply(dst, x []float64) {
	clear(dst)
	m.AddAdjoint(dst, 1, x)
}

func (m *pooledGram) AddAdjoint(dst []float64, scale float64, x []float64) {
	var product []float64
	if m.err == nil {
		product, m.err = m.multiply(x)
	}
	if m.err != nil {
		dst[0] = math.NaN() // ends the iteration
		return
	}
	simd.Axpy(dst, scale, product)
}

// pooledFit is the coordinator's end of the model as a constraint.
type pooledFit struct {
	link                      *link
	centre, origin, direction []float64
}

func (f *pooledFit) addGradient(ctx context.Context, dst, x []float64) error {
	total, err := f.link.sum(ctx, opFitGradient, len(x), x)
	copy(dst, total)
	return err
}

// prox minimises step·g(y) + ½‖y − x‖² by Newton's method, halving a move that does not lower it.
func (f *pooledFit) prox(ctx context.Context, x []float64, step float64) error {
	const maxRounds, tolerance, noise = 200, 1e-8, 1e-12
	n, least := len(x), math.Inf(1)
	f.centre, f.origin, f.direction = append(f.centre[:0], x...), append(f.origin[:0], x...), slices.Grow(f.direction[:0], n)[:n]
	clear(f.direction)
	for range maxRounds {
		total, err := f.link.sum(ctx, opFitModel, 1+n+n*n, x)
		if err != nil {
			return err
		}
		distance := floats.Distance(x, f.centre, 2)
		value, gradient, hessian := step*total[0]+distance*distance/2, total[1:1+n], total[1+n:]
		if value <= least+noise*math.Abs(least) {
			least = value
			copy(f.origin, x)
			floats.Scale(step, hessian)
			for j := range n {
				hessian[j*n+j]++
				f.direction[j] = f.centre[j] - x[j] - step*gradient[j]
			}
			simd.Cholesky(hessian, n)
			simd.CholeskySolve(f.direction, hessian)
		} else {
			floats.Scale(0.5, f.direction)
		}
		floats.AddTo(x, f.origin, f.direction)
		// Newton's method doubles the digits, so the move after this one would be rounding.
		if !(floats.Norm(f.direction, 2) > tolerance*floats.Norm(x, 2)) {
			break
		}
	}
	return nil
}

func (s *site) serveFit(op string, x, part []float64) {
	switch op {
	case opFitGradient:
		s.fit.AddGradient(part, 1, x)
	case opFitCurvature:
		s.fit.Term.(capability.Fitted).Fit().AddGramProduct(part, x)
	case opFitModel:
		part[0] = s.fit.Value(x)
		s.fit.AddGradient(part[1:1+s.n], 1, x)
		s.fit.AddHessian(part[1+s.n:], 1, x)
	}
}
