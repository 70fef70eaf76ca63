package path

import (
	"context"
	"errors"
	"strings"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Feature is what a worker needs to serve a path.
const Feature driver.Feature = "path"

// SiteEnd returns the maker of a site's end of a path. rows is nil if it has none, and families are the
// methods that its policy allows. Gradients and Hessians are newton's sums, and are served only if allowsNewton.
func SiteEnd(rows *driver.ModelRows, families driver.Families, allowsNewton bool) func(*driver.Holdings) round.Handler {
	return func(holdings *driver.Holdings) round.Handler {
		return &site{holdings: holdings, rows: rows, families: families, allowsNewton: allowsNewton}
	}
}

type site struct {
	holdings     *driver.Holdings
	rows         *driver.ModelRows
	families     driver.Families
	allowsNewton bool

	labels []label
	sums   interface {
		// answer fills dst, which is zeroed.
		answer(dst []float64, q *request, sh *sheet) error
	}
	// training serves other methods on the rows outside the fold of current.
	training round.Handler
	current  fitHeader
}

func (s *site) Serve(ctx context.Context, call round.Call, point, part []float64) error {
	if call.Op == opFolds {
		var c census
		return round.Answer(call, part, c.args, c.total, func() { s.deal(&c) })
	}
	if s.rows != nil && s.labels == nil {
		return errors.New("a round of a path came before its folds")
	}
	if op, ok := strings.CutPrefix(call.Op, opFit); ok {
		return s.serveFit(ctx, round.Call{Op: op, Args: call.Args}, point, part)
	}
	q := &request{n: s.holdings.Variables.Count}
	if call.Op != opSums || round.Decode(call.Args, q.layout) != nil || q.answerLength() != len(part) {
		return round.ErrMalformed
	}
	if !s.allowsNewton && q.wantsDerivatives() {
		return errors.New("policy.methods withholds newton, whose sums a path asked for")
	}
	out := reader{part}
	for i := 0; i < len(q.sheets) && s.rows != nil && ctx.Err() == nil; i++ {
		if err := s.sums.answer(out.take(q.sheets[i].answerLength(q.n)), q, &q.sheets[i]); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (s *site) deal(c *census) {
	if s.rows == nil {
		return
	}
	s.labels, s.training = labelsOf(s.rows, c.count), nil
	for i, l := range s.labels {
		weight := weightOf(s.rows, i)
		if weight > 0 {
			c.rows[l]++
			c.weight[l] += weight
		}
	}
	if rows, ok := s.holdings.Fit().(*datafit.Rows); ok {
		s.sums = newRowSums(rows, s.labels)
	} else {
		s.sums = newJointSums(s, 1/c.pooledWeight)
	}
}

func weightOf(rows *driver.ModelRows, i int) float64 {
	if rows.Weights == nil {
		return 1
	}
	return rows.Weights[i]
}

// weightsWithout returns the rows' weights, with 0 for those of a fold.
func (s *site) weightsWithout(fold label) []float64 {
	weights := make([]float64, len(s.labels))
	for i, l := range s.labels {
		if l != fold {
			weights[i] = weightOf(s.rows, i)
		}
	}
	return weights
}

// serveFit hands a round to a site of its own, in which the held-out rows weigh nothing.
func (s *site) serveFit(ctx context.Context, call round.Call, point, part []float64) error {
	var header fitHeader
	if err := round.Decode(call.Args, header.layout); err != nil {
		return err
	}
	if s.training == nil || header.fold != s.current.fold {
		s.training = s.siteWithout(header.fold)
	}
	s.current = fitHeader{fold: header.fold, serial: header.serial}
	return s.training.Serve(ctx, round.Call{Op: call.Op, Args: header.args}, point, part)
}

func (s *site) siteWithout(fold label) round.Handler {
	families := driver.Families{}
	for prefix, newEnd := range s.families {
		families[prefix] = func(holdings *driver.Holdings) round.Handler {
			return &renewed{serial: &s.current.serial, newEnd: func() round.Handler { return newEnd(holdings) }}
		}
	}
	holdings, rows := *s.holdings, s.rows
	holdings.Model = nil
	if rows != nil && fold != noFold {
		training := *rows
		training.Weights, rows = s.weightsWithout(fold), &training
	}
	return driver.NewSite(holdings, rows, families)
}

// renewed is a method's site end that is made anew for each fit, since a new method expects no state there.
type renewed struct {
	serial *float64
	newEnd func() round.Handler

	end     round.Handler
	madeFor float64
}

func (r *renewed) Serve(ctx context.Context, call round.Call, point, part []float64) error {
	if r.end == nil || r.madeFor != *r.serial {
		r.end, r.madeFor = r.newEnd(), *r.serial
	}
	return r.end.Serve(ctx, call, point, part)
}
