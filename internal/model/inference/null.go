package inference

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

const (
	// nullGain is the share of the null deviance that Newton's next step may still promise. That gain is
	// then taken off, which leaves an error of about its power 3/2.
	nullGain = 1e-7
	// mostNullSteps ends a search that an offset has sent far astray, with no null deviance.
	mostNullSteps = 50
)

// nullQuery is a point of the null model, which has only its k intercepts and any offset.
type nullQuery struct {
	k          int
	intercepts []float64
}

func (q *nullQuery) layout(f *round.Fields) { f.Vector(q.k, &q.intercepts) }

// nullSums are the deviance there, and the derivatives of the mean loss in the intercepts.
type nullSums struct {
	k                 int
	deviance          float64
	gradient, hessian []float64
}

func (s *nullSums) layout(f *round.Fields) {
	f.Number(&s.deviance)
	f.Vector(s.k, &s.gradient)
	f.Vector(s.k*s.k, &s.hessian)
}

func (s *nullSums) add(fit datafit.Fit, places []int, intercepts []float64) {
	n := fit.Size()
	x, gradient := make([]float64, n), make([]float64, n)
	for i, j := range places {
		x[j] = intercepts[i]
	}
	s.deviance = fit.Totals(x).Deviance
	if len(places) == 0 {
		return
	}
	fit.Expand(x, datafit.Expansion{Gradient: gradient})
	for i, j := range places {
		unit, column := make([]float64, n), make([]float64, n)
		unit[j] = 1
		fit.AddHessianProduct(column, x, unit)
		s.gradient[i] = gradient[j]
		for l, other := range places {
			s.hessian[i*s.k+l] = column[other]
		}
	}
}

// firstNull is exact for a loss of one margin with no offset. Otherwise it is the fit's mean margins.
func firstNull(p *driver.Problem, x []float64) nullQuery {
	q := nullQuery{k: len(p.Variables.Intercepts())}
	_, single := p.Model.Loss.(datafit.RowLoss)
	width := p.Variables.Width()
	for block := range q.k {
		margin := p.Model.NullMargin()
		if !single || p.Model.OffsetMean != 0 {
			margin = floats.Dot(p.Model.Mean[:width], x[block*width:][:width])
		}
		q.intercepts = append(q.intercepts, margin)
	}
	return q
}

// nullDeviance goes on from the sums at q by Newton's method, halving a step that does not lower the deviance.
func nullDeviance(ctx context.Context, link *round.Link, weight float64, q nullQuery, sums nullSums) (float64, error) {
	best, step := math.Inf(1), mat.NewVecDense(max(1, q.k), nil)
	var from []float64
	for range mostNullSteps {
		switch {
		case q.k == 0:
			return sums.deviance, nil
		case sums.deviance < best:
			best, from = sums.deviance, slices.Clone(q.intercepts)
			gradient := mat.NewVecDense(q.k, sums.gradient)
			if step.SolveVec(mat.NewDense(q.k, q.k, sums.hessian), gradient) != nil {
				return math.NaN(), nil //nolint:nilerr // the null model has no finite fit
			}
			if gain := weight * mat.Dot(step, gradient); gain <= nullGain*best || best-gain <= 0 && gain <= nullGain {
				return max(0, best-gain), nil
			}
		case from == nil:
			return math.NaN(), nil
		default:
			step.ScaleVec(0.5, step)
		}
		floats.SubTo(q.intercepts, from, step.RawVector().Data)
		if err := link.Sum(ctx, opNull, q.layout, sums.layout); err != nil {
			return 0, err
		}
	}
	return math.NaN(), nil
}
