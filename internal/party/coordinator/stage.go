package coordinator

import (
	"context"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/model/family"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// stage is the stretch of a run between one opening of the job and the next.
type stage struct {
	problem      *driver.Problem
	members      []member
	name, reason string
	method       driver.Method
	driver       *driver.Driver
	// cyclesBefore were made under other memberships.
	cyclesBefore int
}

func (s *stage) fromPapers() bool { return slices.Contains(splitting.Names, s.name) }

// ran names the method that made the last cycle, which auto may have changed on the way.
func (s *stage) ran() string {
	if named, ok := s.method.(interface{ Name() string }); ok {
		return named.Name()
	}
	return s.name
}

// mayMeasure reports whether the sites allow newton's sums, from which the residuals and
// standard errors of other methods' points come.
func (j *job) mayMeasure() bool { return j.allowedByAll(auto.Newton) }

// setUp surveys the open sites, and makes the method and its driver.
func (j *job) setUp(ctx context.Context) (*stage, error) {
	p, err := j.survey(ctx)
	if err != nil {
		return nil, err
	}
	if j.saved.Start != nil {
		p.Start, p.StartGiven = slices.Clone(j.saved.Start), true
	}
	if j.problem.Path != nil {
		return j.setUpPath(ctx, p)
	}
	fitted, err := family.Estimate(ctx, p, j.network, j.allowedByAll)
	if err != nil {
		return nil, err
	}
	s := &stage{problem: p, members: j.members, name: p.Settings.Name, cyclesBefore: j.saved.CyclesBefore}
	if s.name == driver.Auto {
		if err := auto.Survey(ctx, p, j.network, j.allowedByAll); err != nil {
			return nil, err
		}
		if s.name, s.reason, err = auto.Choose(p, j.allowedByAll); err != nil {
			return nil, err
		}
	}
	if fitted != nil && !s.fromPapers() {
		p.Start, p.StartGiven = fitted, true
	}
	p.Stop = remaining(p.Stop.WithDefaults(!s.fromPapers()), s.cyclesBefore)
	p.Stop.Watched = j.options.Watched
	if err := checkRule(p); err != nil {
		return nil, err
	}
	switch {
	case s.fromPapers():
		s.method, err = splitting.New(ctx, p, j.network)
	case p.Settings.Name == driver.Auto:
		s.method, err = auto.NewAuto(ctx, s.name, p, j.network, j.allowedByAll)
	default:
		s.method, err = auto.New(ctx, s.name, p, j.network)
	}
	if err != nil {
		return nil, err
	}
	s.driver = driver.NewDriver(p)
	s.driver.Cycled = j.cycled
	if j.recoverable() {
		s.driver.Save = j.save
	}
	if s.fromPapers() && j.mayMeasure() {
		s.driver.Residuals = func(ctx context.Context, x []float64) (float64, float64, error) {
			return auto.Residual(ctx, p, j.network, x)
		}
	}
	if err := s.checkResidualRule(ctx); err != nil {
		return nil, err
	}
	return s, nil
}

// checkResidualRule refuses the rule where it could never be met: the papers' methods have no
// residual of their own, and newton's cannot be had of every problem.
func (s *stage) checkResidualRule(ctx context.Context) error {
	stop := s.problem.Stop
	if !s.fromPapers() || stop.Cycles > 0 || stop.Rule != driver.RuleResidual {
		return nil
	}
	cause := "a site's policy.methods withholds newton, whose sums measure it"
	if s.driver.Residuals != nil {
		residual, constraintResidual, err := s.driver.Residuals(ctx, s.problem.Start)
		if err != nil || !math.IsNaN(residual) && !math.IsNaN(constraintResidual) {
			return err
		}
		cause = "it is measured only where newton fits the problem, no loss has a kink, and the model is not the constraint"
	}
	return usererr.At(stop.Origin, "%s has no residual to stop on here: %s", s.name, cause).
		WithFix("use rule: change, or leave the method to auto")
}

// remaining takes the cycles already made off the limits, but leaves a new membership at least one.
func remaining(stop driver.Stop, made int) driver.Stop {
	if stop.Cycles > 0 {
		stop.Cycles = max(1, stop.Cycles-made)
	}
	stop.MaxCycles = max(1, stop.MaxCycles-made)
	return stop
}
