package driver

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lossterm"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Families maps the prefix of a family's ops to the maker of its site end.
type Families map[string]func(*Holdings) round.Handler

// ModelRows is a site's share of the model, before the survey tells it N.
type ModelRows struct {
	Loss   datafit.Loss
	Matrix matrix.Matrix
	// Target is a share of the trials for grouped binomials, a level's index for multinomial, and the event for cox.
	Target []float64
	// The rest have an entry for each row, or are nil where the model has none.
	// Weights are the prior weights, times Trials where there are any. Time is cox's follow-up.
	Weights, Trials, Offset, Time []float64
	// Strata and Cluster number their groups from 0 within the site. Fold holds the labels of a column of folds.
	Strata, Cluster []int32
	Fold            []float64
	// Part has the Kind, Use and Batch of the loss term.
	Part objective.Part
}

// Data returns the rows as a loss takes them, for variables with that many blocks and with that factor on the sum.
func (r *ModelRows) Data(blocks int, weight float64) datafit.Data {
	return datafit.Data{
		Matrix: r.Matrix, Target: r.Target, Weight: weight, Weights: r.Weights, Offset: r.Offset, Trials: r.Trials,
		Time: r.Time, Strata: r.Strata, Margins: blocks,
	}
}

// Site answers the survey and the evaluation itself, and hands other rounds to their family.
type Site struct {
	holdings Holdings
	rows     *ModelRows
	families Families
	handlers map[string]round.Handler
	moments  moments
	// weighed reports that the pooled weight has been asked for, and pooledWeight is Σw over all sites.
	weighed      bool
	pooledWeight float64
	// centred answers the rounds of a [Centred] problem, once that has been asked for.
	centred *Site
}

// NewSite returns the site end of a job. holdings lacks its Model, which rows, unless nil, becomes.
func NewSite(holdings Holdings, rows *ModelRows, families Families) *Site {
	return &Site{holdings: holdings, rows: rows, families: families}
}

// Serve implements [round.Handler].
func (s *Site) Serve(ctx context.Context, call round.Call, point, part []float64) error {
	switch call.Op {
	case opWeigh:
		return s.weigh(part)
	case opSurvey:
		return s.survey(call.Args[0], part)
	}
	if s.handlers == nil {
		return errors.New("a round came before the survey")
	}
	switch op, centred := strings.CutSuffix(call.Op, centredSuffix); {
	case op == opSpread:
		s.moments.spread(part, call.Args, s.pooledWeight)
		return nil
	case op == opCentre:
		return s.centre(call.Args)
	case centred && s.centred == nil:
		return errors.New("a round came before its rows were centred")
	case centred:
		return s.centred.serveMethod(ctx, round.Call{Op: op, Args: call.Args}, point, part)
	}
	return s.serveMethod(ctx, call, point, part)
}

func (s *Site) serveMethod(ctx context.Context, call round.Call, point, part []float64) error {
	if call.Op == opEvaluate {
		s.evaluate(call.Args, part)
		return nil
	}
	family, _, _ := strings.Cut(call.Op, ".")
	if s.handlers[family] == nil {
		if s.families[family] == nil {
			return fmt.Errorf("the site does not serve %q: it is unknown, or policy.methods withholds it", call.Op)
		}
		s.handlers[family] = s.families[family](&s.holdings)
	}
	handler, model := s.handlers[family], s.holdings.Model
	err := handler.Serve(ctx, call, point, part)
	if s.holdings.Model != model { // the other families hold the model that this round has replaced
		s.handlers = map[string]round.Handler{family: handler}
	}
	return err
}

func (s *Site) weigh(part []float64) error {
	if len(part) != weighLength {
		return errors.New("the survey is malformed")
	}
	s.weighed = true
	if s.rows == nil {
		return nil
	}
	for i := range s.rows.Target {
		weight := 1.0
		if s.rows.Weights != nil {
			weight = s.rows.Weights[i]
		}
		part[0] += weight
		if s.rows.Offset != nil {
			part[1] += weight * s.rows.Offset[i]
		}
	}
	return nil
}

func (s *Site) survey(pooledWeight float64, part []float64) error {
	s.handlers, s.centred = map[string]round.Handler{}, nil
	census := Count(s.holdings.Terms)
	counters := census.counters()
	for i, counter := range counters {
		part[i] = float64(*counter)
	}
	if s.rows == nil {
		return nil
	}
	if s.rows.Weights != nil && !s.weighed {
		return errors.New("the rows have weights, and the coordinator has not asked for their sum")
	}
	model := s.rows.Part
	var err error
	if model.Term, err = lossterm.New(s.rows.Loss, s.rows.Data(s.holdings.Variables.Blocks(), 1/pooledWeight)); err != nil {
		return err
	}
	s.holdings.Model, s.holdings.Cluster, s.pooledWeight = &model, s.rows.Cluster, pooledWeight
	s.moments = measureMoments(s.rows)

	part = part[len(counters):]
	part[0] = float64(s.rows.Matrix.Stored())
	if _, sparse := s.rows.Matrix.(*matrix.Sparse); sparse {
		part[1] = 1
	}
	for j, mean := range s.moments.mean {
		part[2+j] = mean * s.moments.weight / pooledWeight
	}
	s.moments.spread(part[2+len(s.moments.mean):], nil, pooledWeight)
	return nil
}
