package coordinator

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// lastWordWait is how long a run that was cut off waits for the objective of its best point.
const lastWordWait = 2 * time.Second

// ending is how a run ended, with all that was measured at its point.
type ending struct {
	driver.Outcome
	standardErrors []float64
	prices         []driver.Prices
	inference      result.Inference
	warnings       []string
}

// measure asks the sites for what the method has not told of the final point.
func (j *job) measure(ctx context.Context, outcome driver.Outcome) (ending, error) {
	s, end := j.stage, ending{Outcome: outcome}
	end.Cycles += s.cyclesBefore
	if err := j.evaluate(ctx, &end); err != nil || end.Status == driver.Diverged {
		return end, err
	}
	var err error
	if s.driver.Residuals != nil && math.IsNaN(end.Residual) {
		if end.Residual, end.ConstraintResidual, err = s.driver.Residuals(ctx, end.X); err != nil {
			return end, err
		}
	}
	if !end.Status.Succeeded() || s.path() != nil {
		return end, nil
	}
	if end.Status == driver.Solved && j.problem.Path == nil {
		if end.prices, err = auto.Prices(ctx, s.problem, j.network, s.method, end.X, j.allowedByAll); err != nil {
			return end, err
		}
	}
	err = j.infer(ctx, &end)
	return end, err
}

func (j *job) evaluate(ctx context.Context, end *ending) error {
	if !math.IsNaN(end.Objective) && !math.IsNaN(end.ConstraintValue) {
		return nil
	}
	value, constraintValue, err := driver.Evaluate(ctx, j.stage.problem, j.network, end.X)
	if err == nil {
		end.Objective, end.ConstraintValue = value, constraintValue
	}
	return err
}

// bestSoFar ends a run that something outside has cut off.
func (j *job) bestSoFar(ctx context.Context, status driver.Status, cause string) ending {
	end := ending{Outcome: driver.Outcome{Iterate: driver.NewIterate(0, j.lastPoint()), Status: status, Cause: cause}}
	if j.stage != nil {
		end.Outcome = j.stage.driver.Abandon(status, cause)
	}
	end.Cycles = j.cycles()
	if j.stage != nil && status != driver.SiteLost && j.waitingFor() == "" && j.ringIsAsSetUp() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), lastWordWait)
		defer cancel()
		_ = j.evaluate(ctx, &end) // the point matters more than its objective
	}
	return end
}

func (j *job) ringIsAsSetUp() bool {
	return slices.EqualFunc(j.members, j.stage.members, func(a, b member) bool { return a.name == b.name })
}

func (j *job) result(end ending) *result.Result {
	spent := j.cost()
	r := &result.Result{
		Version: result.Version, Name: j.problem.Name, Method: j.problem.Settings.Name,
		Status: end.Status, Message: end.Cause, Warnings: append(j.warnings(), end.warnings...),
		Names: []string{}, X: end.X, Average: end.Average, StandardErrors: end.standardErrors, Inference: end.inference,
		Objective: result.Number(end.Objective), ConstraintValue: result.Number(end.ConstraintValue),
		Residual: result.Number(end.Residual), ConstraintResidual: result.Number(end.ConstraintResidual),
		Multipliers: result.MultipliersOf(end.prices),
		Cycles:      end.Cycles, Rounds: spent.Rounds, Bytes: spent.Bytes, Seconds: spent.Elapsed.Seconds(),
	}
	members := j.members
	if j.stage != nil {
		r.Method, r.MethodReason, members = j.stage.ran(), j.stage.reason, j.stage.members
	}
	r.Sites, r.Path = j.describeSites(members), j.stage.fitted()
	if j.public != nil {
		r.Names, r.Shape, r.Model = j.public.variables.AllNames(), j.public.variables.Shape, j.describeModel(r.Sites)
	}
	return r
}

func (s *session) describeSites(members []member) []result.Site {
	busy := map[string]time.Duration{}
	for _, site := range s.stats().Sites {
		busy[site.Name] = site.Busy
	}
	sites := make([]result.Site, len(members))
	for i, m := range members {
		sites[i] = result.Site{Name: m.name, Rows: m.Rows, Dropped: m.Dropped, Seconds: busy[m.name].Seconds()}
	}
	return sites
}

func (j *job) describeModel(sites []result.Site) *result.Model {
	if j.brief.Model == nil {
		return nil
	}
	loss, s := j.brief.Model.Loss, j.brief.Model.Selection
	model := &result.Model{
		Loss: loss.Name, Tau: loss.Tau, Delta: loss.Delta, Parameter: loss.Parameter, Target: s.Target, Features: s.Features,
		Columns: s.Columns, Categories: s.Categories, Positive: s.Positive, Negative: s.Negative, MissingValues: s.MissingValues, Intercept: s.Intercept,
	}
	if j.stage != nil {
		model.Parameter = cmp.Or(model.Parameter, j.stage.problem.Model.Loss.Traits().Nuisance.Value)
	}
	if s.FeatureCount > 0 {
		model.Features = s.Names()[:s.FeatureCount]
	}
	j.describeDesign(model)
	for _, site := range sites {
		model.Rows += site.Rows
	}
	return model
}
