package newton

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/exact/qp"
	"github.com/ringsolve/ringsolve/internal/parallel"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func (m *Method) hasStandardErrors() bool {
	p := m.problem
	if !m.onlyModel() || p.Model.IsConstraint || len(m.public) > 0 {
		return false
	}
	return slices.Contains([]string{component.LeastSquares().Name(), component.Logistic().Name(), component.Poisson().Name()},
		p.Model.Loss.Name())
}

// StandardErrors implements [solver.Estimator]. It makes no round.
func (m *Method) StandardErrors(context.Context) ([]float64, error) {
	if !m.hasStandardErrors() || m.here == nil || m.ended != nil {
		return nil, nil
	}
	n, rows := len(m.units), float64(m.problem.Model.Rows)
	basis := qp.NewBasis(m.here.hessian, n, qp.LastFirst(n))
	// The model is the mean loss, and the variances come from the summed one.
	dispersion := 1 / rows
	if freedom := rows - float64(len(basis.Members)); isLeastSquares(m.problem.Model.Loss) {
		if dispersion = 2 * m.here.head[sumExact] / freedom; freedom <= 0 {
			dispersion = math.NaN()
		}
	}
	errors, inflation := make([]float64, n), make([]float64, n)
	parallel.For(n, n*n*n, func(from, to int) {
		for j := from; j < to; j++ {
			coefficient := make([]float64, n)
			coefficient[j] = 1
			m.common.frame.PullGradient(coefficient)
			variance := basis.InverseForm(coefficient)
			if errors[j] = math.Sqrt(dispersion * variance); m.common.frame.Shift == nil || j != m.common.frame.Pivot {
				inflation[j] = variance * m.here.hessian[j*n+j]
			}
		}
	})
	// A coefficient that can change without changing the fit is not identified.
	const rounding = 1e-6
	for _, null := range basis.NullSpace() {
		for j, v := range m.inData(m.asRay(null, rounding)) {
			if math.Abs(v)*m.units[j] > rounding {
				errors[j] = math.NaN()
			}
		}
	}
	m.warnings = m.collinearity(basis.Members, inflation)
	return errors, nil
}

// collinearity warns of the columns outside the basis, and of those whose variance is so inflated
// that the Hessian's rounding shows in it.
func (m *Method) collinearity(basis []int, inflation []float64) (warnings []string) {
	const mostInflation = 1e10
	dependent, nearly := make([]float64, len(m.units)), make([]float64, len(m.units))
	for j, unit := range m.units {
		if !slices.Contains(basis, j) {
			dependent[j] = 1 / unit
		} else if inflation[j] > mostInflation {
			nearly[j] = 1 / unit
		}
	}
	if names := m.leadingNames(dependent); names != "" {
		warnings = append(warnings, "to six digits, other columns determine "+names+
			", so the fit is one of many and some standard errors are missing; drop those columns")
	}
	if names := m.leadingNames(nearly); names != "" {
		warnings = append(warnings, "other columns nearly determine "+names+
			", so the standard errors have few correct digits; drop some, or centre a column before taking its powers")
	}
	return warnings
}

// Explain implements [solver.Explainer]. It has something to say only after [Method.StandardErrors].
func (m *Method) Explain() (choices, warnings []string) { return nil, m.warnings }

// StandardErrorsAt returns the standard errors at x, for one round, or nil and for none
// where the problem has none. The method must not have run.
func (m *Method) StandardErrorsAt(ctx context.Context, x []float64) ([]float64, error) {
	if !m.hasStandardErrors() {
		return nil, nil
	}
	if err := m.begin(ctx, x); err != nil {
		return nil, err
	}
	return m.StandardErrors(ctx)
}
