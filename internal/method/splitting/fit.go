package splitting

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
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
	gram := &pooledGram{n: n, multiply: func(x []float64) ([]float64, error) {
		total, err := s.link.sum(ctx, request{op: opFitCurvature, x: x})
		return total.vector, err
	}}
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
	total, err := f.link.sum(ctx, request{op: opFitGradient, x: x})
	copy(dst, total.vector)
	return err
}

// prox minimises step·g(y) + ½‖y − x‖² by Newton's method, halving a move that does not lower it.
func (f *pooledFit) prox(ctx context.Context, x []float64, step float64) error {
	// Newton's method doubles the digits, so the move after one of halfDigits would be rounding.
	const maxSteps, maxTrials, halfDigits, noise = 200, 60, 1e-8, 1e-12
	n, least := len(x), math.Inf(1)
	f.centre, f.direction = append(f.centre[:0], x...), slices.Grow(f.direction[:0], n)[:n]
	clear(f.direction)
	for range maxSteps {
		var model reply
		f.origin = append(f.origin[:0], x...)
		length, err := linesearch.Backtrack(maxTrials, func(length float64) (accepted bool, _ float64, err error) {
			model, err = f.link.sum(ctx, request{op: opFitModel, x: floats.AddScaledTo(x, f.origin, length, f.direction)})
			distance := floats.Distance(x, f.centre, 2)
			value := step*model.number + distance*distance/2
			accepted = value <= least+noise*math.Abs(least)
			if accepted {
				least = value
			}
			return accepted, 0, err
		})
		if length == 0 {
			return err
		}
		floats.Scale(step, model.hessian)
		for j := range n {
			model.hessian[j*n+j]++
			f.direction[j] = f.centre[j] - x[j] - step*model.vector[j]
		}
		simd.Cholesky(model.hessian, n)
		simd.CholeskySolve(f.direction, model.hessian)
		if !(floats.Norm(f.direction, 2) > halfDigits*floats.Norm(x, 2)) {
			floats.Add(x, f.direction)
			break
		}
	}
	return nil
}

func (s *site) serveFit(op string, x []float64, r *reply) {
	switch op {
	case opFitGradient:
		s.fit.AddGradient(r.vector, 1, x)
	case opFitCurvature:
		s.fit.Form().Fit.AddGramProduct(r.vector, x)
	case opFitModel:
		r.number = s.fit.Value(x)
		s.fit.AddGradient(r.vector, 1, x)
		s.fit.AddHessian(r.hessian, 1, x)
	}
}
