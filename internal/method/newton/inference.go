package newton

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

func (m *Method) hasStandardErrors() bool {
	p := m.problem
	if !m.onlyModel() || p.Model.IsConstraint || len(m.public) > 0 {
		return false
	}
	return p.Model.Loss.Traits().Dispersion != datafit.NoLikelihood
}

// StandardErrors implements [solver.Estimator]. It makes no round.
func (m *Method) StandardErrors(context.Context) ([]float64, error) {
	if !m.hasStandardErrors() || m.here == nil || m.ended != nil {
		return nil, nil
	}
	n, rows := len(m.units), float64(m.problem.Model.Rows)
	inverse := m.inverse()
	// The model is the mean loss, and the variances come from the summed one.
	dispersion := 1 / m.problem.Model.Weight
	if freedom := rows - float64(len(inverse.members)); m.problem.Model.Loss.Traits().Dispersion == datafit.Estimated {
		if dispersion = 2 * m.here.head[sumExact] / freedom; freedom <= 0 {
			dispersion = math.NaN()
		}
	}
	errors, inflation := make([]float64, n), make([]float64, n)
	parallel.For(n, n*n*n, func(from, to int) {
		for j := from; j < to; j++ {
			variance := inverse.diagonal(j)
			if errors[j] = math.Sqrt(dispersion * variance); m.common.frame.Shift == nil || j != m.common.frame.Pivot {
				inflation[j] = variance * m.here.hessian[j*n+j]
			}
		}
	})
	// A coefficient that can change without changing the fit is not identified.
	const rounding = 1e-6
	for _, null := range inverse.nullSpace {
		for j, v := range m.inData(m.asRay(null, rounding)) {
			if math.Abs(v)*m.units[j] > rounding {
				errors[j] = math.NaN()
			}
		}
	}
	m.warnings = m.collinearity(inverse.members, inflation)
	return errors, nil
}

// inverse is that of the Hessian on a largest set of independent variables.
type inverse struct {
	members []int
	// diagonal is in the data's variables, and nullSpace in the frame.
	diagonal  func(j int) float64
	nullSpace [][]float64
}

func (m *Method) inverse() inverse {
	n, frame := len(m.units), m.common.frame
	if m.axes == nil {
		basis := activeset.NewBasis(m.here.hessian, n, activeset.LastFirst(n))
		return inverse{basis.Members, func(j int) float64 {
			coefficient := make([]float64, n)
			coefficient[j] = 1
			frame.PullGradient(coefficient)
			return basis.InverseForm(coefficient)
		}, basis.NullSpace()}
	}
	found := inverse{diagonal: func(j int) (sum float64) {
		for _, a := range m.axes.live {
			sum += a.direction[j] * a.direction[j]
		}
		return sum
	}}
	for _, a := range m.axes.live {
		found.members = append(found.members, a.variable)
	}
	for _, a := range m.axes.flat {
		found.nullSpace = append(found.nullSpace, frame.Centred(a.direction))
	}
	return found
}

// collinearity warns of the columns outside the basis, and of those whose variance is so inflated
// that they nearly are.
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
		warnings = append(warnings, "other columns determine "+names+
			", so the fit is one of many and some standard errors are missing; drop those columns")
	}
	if names := m.leadingNames(nearly); names != "" {
		warnings = append(warnings, "other columns nearly determine "+names+
			", so the coefficients hang on the data's last digits; drop some, or centre a column before taking its powers")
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
