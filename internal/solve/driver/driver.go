package driver

import (
	"context"
	"fmt"
	"math"
	"time"
)

const (
	// blowUp is how many times its first step a run's last may be before it counts as diverged.
	// It is judged at the end only: steps of 1/k often overshoot at first and then recover.
	blowUp = 1e9
	// Snapshots are at least saveInterval apart, and take at most 1/saveShare of the time.
	saveInterval = 200 * time.Millisecond
	saveShare    = 20
)

// Outcome is how a run ended, and its best point.
type Outcome struct {
	Iterate
	Status Status
	Cause  string
	Cycles int
}

// Snapshot is all that a run needs to go on from one cycle.
type Snapshot struct {
	Last      Iterate
	FirstStep float64
	State     State
}

// Driver steps a method until its stop rule, a limit or a verdict ends the run.
type Driver struct {
	// Cycled, if set, is told of each cycle. An error from it ends Run.
	Cycled func(it Iterate, step float64) error
	// Save, if set, is given a snapshot now and then.
	Save func(Snapshot) error
	// Residuals, if set, measures points for the residual rule where the method does not.
	Residuals func(ctx context.Context, x []float64) (residual, constraintResidual float64, err error)

	stop                Stop
	last, best          Iterate
	bestMerit           float64
	firstStep           float64
	nextSave            time.Time
	nextResidualAtCycle int
}

// NewDriver returns a driver at the problem's start.
func NewDriver(p *Problem) *Driver {
	d := &Driver{stop: p.Stop, bestMerit: math.Inf(1), nextSave: time.Now().Add(saveInterval)}
	d.last.copyFrom(NewIterate(0, p.Start))
	d.best.copyFrom(d.last)
	return d
}

// Drive runs a method from the problem's start to its end.
func Drive(ctx context.Context, p *Problem, method Method) (Outcome, error) {
	return NewDriver(p).Run(ctx, method)
}

// Resume moves the driver and a new method to a snapshot.
func (d *Driver) Resume(method Method, from Snapshot) error {
	d.last.copyFrom(from.Last)
	d.best.copyFrom(from.Last)
	d.firstStep = from.FirstStep
	return method.Restore(from.State)
}

// Run steps method to the end. After an error, [Driver.Abandon] has the best point.
func (d *Driver) Run(ctx context.Context, method Method) (Outcome, error) {
	for d.last.Cycle < d.stop.MaxCycles && (d.stop.Cycles == 0 || d.last.Cycle < d.stop.Cycles) {
		if err := ctx.Err(); err != nil {
			return Outcome{}, err
		}
		it, err := d.next(ctx, method)
		if err != nil {
			return Outcome{}, err
		}
		moved := measureMovement(d.last.X, it.X)
		if it.Verdict == Diverged || it.Verdict == "" && d.overflowed(it, moved) {
			return d.diverged(it.Cycle, it.Message), nil
		}
		measure := d.stop.Rule.measure(d.last, it, moved)
		d.record(it, moved)
		if d.Cycled != nil {
			if err := d.Cycled(it, moved.step); err != nil {
				return Outcome{}, err
			}
		}
		if outcome, ended := d.judge(measure, moved); ended {
			return outcome, nil
		}
		if err := d.saveIfDue(method); err != nil {
			return Outcome{}, err
		}
	}
	return d.exhausted(), nil
}

// Last returns the latest iterate. Its slices are valid until the next cycle.
func (d *Driver) Last() Iterate { return d.last }

// Abandon returns the best point so far, for a run that something outside has ended.
func (d *Driver) Abandon(status Status, cause string) Outcome {
	outcome := d.end(status, cause)
	if d.last.worstResidual() > d.best.worstResidual() {
		outcome.Iterate = d.best
	}
	return outcome
}

func (d *Driver) next(ctx context.Context, method Method) (Iterate, error) {
	it, err := method.Next(ctx)
	wanted := d.Residuals != nil && d.stop.Cycles == 0 && d.stop.Rule == RuleResidual
	if err != nil || !wanted || !math.IsNaN(it.Residual) || it.Cycle < d.nextResidualAtCycle {
		return it, err
	}
	// A measurement costs rounds, so it is made every tenth cycle.
	d.nextResidualAtCycle = it.Cycle - it.Cycle%10 + 10
	it.Residual, it.ConstraintResidual, err = d.Residuals(ctx, it.X)
	return it, err
}

func (d *Driver) overflowed(it Iterate, moved movement) bool {
	return !finite(moved.newNorm) || d.stop.NeedsObjective() && math.IsInf(it.Objective, -1)
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func (d *Driver) record(it Iterate, moved movement) {
	if d.firstStep == 0 {
		d.firstStep = moved.step
	}
	it.step = moved.step
	merit := it.worstResidual()
	if math.IsNaN(merit) {
		merit = moved.step
	}
	if merit <= d.bestMerit {
		d.bestMerit = merit
		d.best.copyFrom(it)
	}
	d.last.copyFrom(it)
}

func (d *Driver) judge(measure float64, moved movement) (Outcome, bool) {
	met := d.stop.Cycles == 0 && measure <= d.stop.Tolerance
	switch {
	case d.last.Verdict == Infeasible || d.last.Verdict == Unbounded:
		return d.end(d.last.Verdict, d.last.Message), true
	case met && d.stop.Rule == RuleResidual:
		return d.end(Solved, fmt.Sprintf("the residuals are within %g", d.stop.Tolerance)), true
	case met && !d.last.Unsettled && !(d.last.Violation > maxViolation*(1+moved.newNorm)):
		return d.end(Settled, fmt.Sprintf(
			"the %s rule was met at %g; the point has stopped moving, which does not prove that it is optimal",
			d.stop.Rule, d.stop.Tolerance)), true
	case d.last.Verdict == Limit && d.stop.Cycles == 0:
		return d.Abandon(Limit, d.last.Message), true
	}
	return Outcome{}, false
}

func (d *Driver) exhausted() Outcome {
	switch {
	case d.last.step > blowUp*d.firstStep && !(d.last.worstResidual() <= d.stop.Tolerance):
		return d.diverged(d.last.Cycle, "")
	case d.last.Cycle == d.stop.Cycles:
		return d.end(Completed, fmt.Sprintf("ran the %d cycles asked for", d.stop.Cycles))
	}
	outcome := d.Abandon(Limit, "")
	outcome.Cause = LimitReached(fmt.Sprintf("max_cycles (%d) was reached", d.stop.MaxCycles), outcome.Iterate)
	return outcome
}

func (d *Driver) diverged(cycle int, cause string) Outcome {
	if cause == "" {
		cause = fmt.Sprintf("the point had blown up by cycle %d; give a smaller step, or none so that one is chosen", cycle)
	}
	return Outcome{Iterate: d.best, Status: Diverged, Cause: cause, Cycles: cycle}
}

func (d *Driver) end(status Status, cause string) Outcome {
	return Outcome{Iterate: d.last, Status: status, Cause: cause, Cycles: d.last.Cycle}
}

func (d *Driver) saveIfDue(method Method) error {
	if d.Save == nil {
		return nil
	}
	began := time.Now()
	if began.Before(d.nextSave) {
		return nil
	}
	var err error
	if state := method.Save(); state != nil {
		snapshot := Snapshot{FirstStep: d.firstStep, State: state}
		snapshot.Last.copyFrom(d.last)
		err = d.Save(snapshot)
	}
	d.nextSave = time.Now().Add(max(saveInterval, saveShare*time.Since(began)))
	return err
}
