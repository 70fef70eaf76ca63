package family

import (
	"context"
	"errors"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lossterm"
)

// Prefix starts the name of this package's op.
const Prefix = "nuisance"

// opSet takes a request, gives the site's loss that parameter for all later rounds, and totals the sums.
const opSet = Prefix + ".set"

type request struct {
	parameter float64
	x         []float64
	// move, unless nil, is the step that led to x, and asks for the derivatives in x too.
	move []float64
}

func (q *request) layout(n int) round.Layout {
	return func(f *round.Fields) {
		f.Number(&q.parameter)
		f.Vector(n, &q.x)
		f.Optional(n, &q.move)
		f.Require(q.move == nil || n <= maxJoint)
	}
}

// sums describe the mean negative log-likelihood, as a function of x and of t, the parameter's logarithm.
type sums struct {
	value, first, second float64
	// moved counts the rows whose margins the request's move changed by more than smallMove.
	moved float64
	// cross is the gradient's derivative in t.
	gradient, cross, hessian []float64
}

func (s *sums) layout(q *request) round.Layout {
	return func(f *round.Fields) {
		f.Number(&s.value, &s.first, &s.second)
		if q.move != nil {
			n := len(q.x)
			f.Number(&s.moved)
			f.Vector(n, &s.gradient, &s.cross)
			f.Vector(n*n, &s.hessian)
		}
	}
}

type site struct {
	holdings    *driver.Holdings
	sumsHessian bool
}

// Site returns the maker of the site's end. sumsHessian is whether the site's policy lets a Hessian be summed.
func Site(sumsHessian bool) func(*driver.Holdings) round.Handler {
	return func(h *driver.Holdings) round.Handler { return site{h, sumsHessian} }
}

// Serve implements [round.Handler].
func (s site) Serve(_ context.Context, call round.Call, _, part []float64) error {
	var q request
	var total sums
	layout := q.layout(s.holdings.Variables.Count)
	if err := round.Decode(call.Args, layout); err != nil || call.Op != opSet {
		return round.ErrMalformed
	}
	if q.move != nil && !s.sumsHessian {
		return errors.New("the round asks for a Hessian, which policy.methods withholds")
	}
	if s.holdings.Model == nil {
		return nil
	}
	nuisance := datafit.Nuisance{}
	rows, ok := s.holdings.Fit().(*datafit.Rows)
	if ok {
		nuisance = rows.Loss.Traits().Nuisance
	}
	if !nuisance.Estimated || !(q.parameter >= nuisance.Least && q.parameter <= nuisance.Most) {
		return round.ErrMalformed
	}
	changed, model := *rows, *s.holdings.Model
	changed.Loss = rows.Loss.(datafit.NuisanceLoss).WithNuisance(q.parameter)
	model.Term = lossterm.Of(&changed)
	s.holdings.Model = &model
	return round.Answer(call, part, layout, total.layout(&q), func() { total.add(&changed, &q) })
}

func (s *sums) add(rows *datafit.Rows, q *request) {
	x := q.x
	loss, own := rows.Loss.(datafit.NuisanceLoss), make([]float64, 2+len(s.cross))
	matrix.SumBlocks(own, rows.Matrix, x, func(partial []float64, b matrix.Block) {
		for k, product := range b.Margin {
			i := b.From + k
			first, second, cross := loss.NuisanceDerivatives(rows.Margin(i, product), rows.Target[i])
			partial[0] += rows.WeightOf(i) * first
			partial[1] += rows.WeightOf(i) * second
			b.Slope[k] = rows.WeightOf(i) * cross
		}
		if s.cross != nil {
			rows.Matrix.AddRows(partial[2:], b.From, b.Slope)
		}
	})
	s.value, s.first, s.second = -rows.Weight*datafit.LogLikelihood(loss, rows.Totals(x)), own[0], own[1]
	if s.cross != nil {
		copy(s.cross, own[2:])
		s.moved = rows.Moved(x, q.move, smallMove)
		rows.Expand(x, datafit.Expansion{Gradient: s.gradient, Hessian: s.hessian})
	}
}
