package path

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// single is the stage that gives one fit at a time to the ordinary methods, each from the point before.
type single struct {
	*Method
	// training is the problem on the rows outside ring's fold, or nil.
	training *driver.Problem
	ring     foldRing
	// again, unless nil, gets a second try once every fold is known to have a minimum. retries reports that this stage showed one.
	again   stage
	retries bool
}

// foldRing is a ring whose sites hold a fold out.
type foldRing struct {
	round.Ring
	header fitHeader
}

func (r *foldRing) wrap(call round.Call) round.Call {
	r.header.args = call.Args
	return round.Call{Op: opFit + call.Op, Args: round.Encode(nil, r.header.layout)}
}

func (r *foldRing) Sum(ctx context.Context, call round.Call, total []float64) error {
	return r.Ring.Sum(ctx, r.wrap(call), total)
}

func (r *foldRing) Lap(ctx context.Context, call round.Call, point, total []float64) error {
	return r.Ring.Lap(ctx, r.wrap(call), point, total)
}

func (*single) note() {}

func (s *single) advance(ctx context.Context) (bool, error) {
	if len(s.lambdas) == 0 {
		s.retries = true
		return true, s.findRoot(ctx)
	}
	for k := 0; s.again != nil && k < len(s.folds); k++ {
		if !s.begun(k) {
			s.retries = true
			return true, s.fit(ctx, k, 0)
		}
	}
	if s.again != nil && s.retries {
		s.stages, s.again = []stage{s.again, s}, nil
		return true, nil
	}
	for k := range s.folds {
		if !s.finished(k) {
			return true, s.fit(ctx, k, s.firstOpen(k))
		}
	}
	return false, nil
}

func (s *single) fit(ctx context.Context, k, place int) error {
	f, lambda, from := s.folds[k], s.lambdas[place], s.records[k][place].point
	if !from.known {
		from = s.before(k, place)
	}
	end, err := s.solveAt(ctx, f, lambda, from)
	if err != nil {
		return err
	}
	if end.Status != driver.Solved {
		where := fmt.Sprintf("at lambda %.4g", lambda)
		if k > 0 {
			where += " with fold " + s.nameOf(f) + " held out"
		}
		s.fail(end, where)
		return nil
	}
	r := record{point: pointOf(s.all, end.X), objective: end.Objective, residual: end.Residual, constraintResidual: end.ConstraintResidual}
	if k > 0 {
		sh := sheet{variables: r.point.variables, probes: []probe{{fold: f.label, points: [][]float64{r.point.values}}}}
		answer, err := s.ask(ctx, &request{n: len(s.all), sheets: []sheet{sh}})
		if err != nil {
			return err
		}
		r.heldOut = answer.tally(valueOnly, 0, 0).losses[1] / f.share
	}
	s.certify(k, place, r)
	return nil
}

func (s *single) nameOf(f fold) string {
	if s.Settings.FoldColumn != "" {
		return fmt.Sprint(int(f.label) - 1)
	}
	return fmt.Sprint(int(f.label))
}

func (s *single) fail(end driver.Outcome, where string) {
	s.failure.Verdict, s.failure.Message = end.Status, where+": "+end.Cause
}

func (s *single) solveAt(ctx context.Context, f fold, lambda float64, from point) (driver.Outcome, error) {
	public, err := s.Terms(lambda)
	if err != nil {
		return driver.Outcome{}, err
	}
	for i := range public {
		public[i].Scale = s.Problem.Public[i].Scale
	}
	return s.solve(ctx, f, public, s.Problem.Constraint, from)
}

// solve returns an outcome that has its objective.
func (s *single) solve(ctx context.Context, f fold, public, constraint []objective.Part, from point) (end driver.Outcome, err error) {
	if err := s.holdOut(ctx, f); err != nil {
		return end, err
	}
	s.ring.header.serial++
	p := *s.training
	p.Public, p.Constraint = public, constraint
	if from.known {
		p.Start, p.StartGiven = from.on(s.all), true
	}
	name, err := s.methodFor(ctx, &p, &s.ring)
	if err != nil {
		return end, err
	}
	var method driver.Method
	if p.Settings.Name == driver.Auto {
		method, err = auto.NewAuto(ctx, name, &p, &s.ring, s.Allowed)
	} else {
		method, err = auto.New(ctx, name, &p, &s.ring)
	}
	if err == nil {
		end, err = driver.Drive(ctx, &p, method)
	}
	if err == nil && end.Status == driver.Solved && math.IsNaN(end.Objective) {
		end.Objective, _, err = driver.Evaluate(ctx, &p, &s.ring, end.X)
	}
	return end, err
}

// holdOut surveys the training rows. The terms keep the scales of all rows.
func (s *single) holdOut(ctx context.Context, f fold) error {
	if s.training != nil && s.ring.header.fold == f.label {
		return nil
	}
	p, model := *s.Problem, *s.Problem.Model
	p.Model, p.Public, p.Stop.Watched = &model, nil, false
	model.Weighted = model.Weighted || f.label != noFold
	s.training, s.ring.Ring, s.ring.header.fold = &p, s.Ring, f.label
	return driver.Survey(ctx, &p, &s.ring)
}

// findRoot fits the null model, in which the terms are constraints, and searches for the first λ from there.
func (s *single) findRoot(ctx context.Context) error {
	if s.Settings.Values != nil {
		return s.begin(point{}, 0)
	}
	terms, sets := s.terms()
	null, err := s.solve(ctx, s.folds[0], sets, slices.Concat(s.Problem.Constraint, terms), point{})
	if err != nil {
		return err
	}
	if null.Status == driver.Infeasible {
		if null, err = s.solveAt(ctx, s.folds[0], 1, point{}); err != nil {
			return err
		}
		if null.Status != driver.Infeasible {
			return s.Settings.noLargest("no point that the sets allow has all penalised variables at 0")
		}
	}
	if null.Status != driver.Solved {
		s.fail(null, "with all penalised variables at 0")
		return nil
	}
	root, scale, search := pointOf(s.all, null.X), s.penaltyScale(), s.newSearch()
	least, _ := objective.Evaluate(terms, null.X)
	search.noise = s.tolerance * math.Abs(null.Objective)
	search.fit = func(lambda float64) (trial, error) {
		end, err := s.solveAt(ctx, s.folds[0], lambda, root)
		if err != nil {
			return trial{}, err
		}
		penalty, _ := objective.Evaluate(terms, end.X)
		return trial{null.Objective - (end.Objective - lambda*penalty), penalty - least, reachOf(end.X, null.X, scale)}, nil
	}
	largest, err := search.largest()
	if err != nil {
		return err
	}
	return s.begin(root, largest)
}
