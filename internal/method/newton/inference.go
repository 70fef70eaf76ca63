package newton

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

func (m *Method) hasStandardErrors() bool {
	p := m.problem
	if !m.onlyModel() || p.Model.IsConstraint || len(m.public) > 0 {
		return false
	}
	return p.Model.Loss.Traits().Dispersion != datafit.NoLikelihood
}

// InverseHessian implements [driver.Estimator]. It makes no round.
func (m *Method) InverseHessian(context.Context) (*driver.InverseHessian, error) {
	if !m.hasStandardErrors() || m.here == nil || m.ended != nil {
		return nil, nil
	}
	n := len(m.units)
	members, axes, nullSpace := m.factorInverse()
	inverse := &driver.InverseHessian{Axes: axes}
	inflation := inverse.Diagonal(n)
	for j := range inflation {
		inflation[j] *= m.here.hessian[j*n+j]
	}
	if m.common.frame.Shift != nil {
		inflation[m.common.frame.Pivot] = 0
	}
	inverse.Warnings = m.collinearity(members, inflation)
	// A null vector is only as exact as the root of the Hessian's rounding.
	const noise = 1e-6
	for _, null := range nullSpace {
		for j, v := range m.inData(m.asRay(null, noise)) {
			if math.Abs(v)*m.units[j] > noise {
				inverse.Unidentified = append(inverse.Unidentified, j)
			}
		}
	}
	return inverse, nil
}

// factorInverse returns a largest set of independent variables, their axes in the data's variables, and the null space in the frame.
func (m *Method) factorInverse() (members []int, axes, nullSpace [][]float64) {
	n, frame := len(m.units), m.common.frame
	if m.axes == nil {
		basis := activeset.NewBasis(m.here.hessian, n, m.problem.Variables.InterceptsFirst())
		axes = make([][]float64, len(basis.Members))
		parallel.For(len(axes), n*n*n, func(from, to int) {
			for r := from; r < to; r++ {
				axes[r] = frame.Uncentred(basis.InverseRow(r))
			}
		})
		return basis.Members, axes, basis.NullSpace()
	}
	for _, a := range m.axes.live {
		members = append(members, a.variable)
	}
	for _, a := range m.axes.flat {
		nullSpace = append(nullSpace, frame.Centred(a.direction))
	}
	return members, m.axes.directions(), nullSpace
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
	if names := certificate.LeadingNames(m.problem.Variables, dependent, m.units); names != "" {
		warnings = append(warnings, "other columns determine "+names+
			", so the fit is one of many and some standard errors are missing; drop those columns")
	}
	if names := certificate.LeadingNames(m.problem.Variables, nearly, m.units); names != "" {
		warnings = append(warnings, "other columns nearly determine "+names+
			", so the coefficients hang on the data's last digits; drop some, or centre a column before taking its powers")
	}
	return warnings
}

// InverseHessianAt is [Method.InverseHessian] at x, for one round or, where it is nil, for none. The method must not have run.
func (m *Method) InverseHessianAt(ctx context.Context, x []float64) (*driver.InverseHessian, error) {
	if !m.hasStandardErrors() {
		return nil, nil
	}
	if err := m.begin(ctx, x); err != nil {
		return nil, err
	}
	return m.InverseHessian(ctx)
}
