// Package coordinator is the coordinator's end of a job, from a loaded problem to its result:
// it opens the job at the sites, picks the method, runs it, and recovers when a party restarts.
package coordinator

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

var errTimeIsUp = errors.New("max_time was reached")

// job is a fit: a method run in a session, and saved as it goes.
type job struct {
	session
	began time.Time
	watch *watch
	// saved is what the run would go on from after a restart.
	saved checkpoint
	// checkpointFailing reports that the last write failed, and was logged.
	checkpointFailing bool
	// before is what the run had cost when this process took it over.
	before cost
	// stage is the last that was set up, and may be nil.
	stage *stage
}

// Run solves p. A run that ends without a solution still has a result; an error means
// bad input, or a failure that is none of the statuses.
func Run(ctx context.Context, p *problemfile.Problem, options Options) (*result.Result, error) {
	if p.Stop.MaxTime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, p.Stop.MaxTime, errTimeIsUp)
		defer cancel()
	}
	j := newJob(p, options)
	if err := errors.Join(checkSchedules(p), j.buildPublic()); err != nil {
		return nil, err
	}
	if err := j.loadCheckpoint(); err != nil {
		return nil, err
	}
	var err error
	if j.network, err = options.Dial(ctx, j.saved.withItsSites(p)); err != nil {
		return j.abandon(ctx, err)
	}
	defer j.network.Close()
	j.watch = startWatch(j.network, options.Observers)
	defer j.watch.stop()

	var end ending
	err = j.recovering(ctx, j.cycles, func() (err error) {
		end, err = j.attempt(ctx)
		return err
	})
	if err != nil {
		return j.abandon(ctx, err)
	}
	return j.result(end), nil
}

func newJob(p *problemfile.Problem, options Options) *job {
	j := &job{session: newSession(p, options), began: time.Now()}
	j.brief.Fingerprint = j.recoverable()
	return j
}

func (j *job) recoverable() bool { return !j.options.Private || j.options.Checkpoint != "" }

func (j *job) attempt(ctx context.Context) (ending, error) {
	if err := j.admit(); err != nil {
		return ending{}, err
	}
	next, err := j.setUp(ctx)
	if err != nil {
		return ending{}, err
	}
	if err := j.resume(next); err != nil {
		return ending{}, err
	}
	j.stage, j.working = next, true
	j.watch.planned(j.plan())
	outcome, err := next.driver.Run(ctx, next.method)
	if err != nil {
		return ending{}, err
	}
	return j.measure(ctx, outcome)
}

// cycles counts the cycles made, under every membership.
func (j *job) cycles() int {
	if j.stage == nil {
		return j.saved.cycles()
	}
	return j.stage.cyclesBefore + j.stage.driver.Last().Cycle
}

func (j *job) cycled(it driver.Iterate, step float64) error {
	j.watch.cycled(func() result.Progress {
		spent := j.cost()
		return result.Progress{
			Cycle: j.stage.cyclesBefore + it.Cycle, Rounds: spent.Rounds, Elapsed: spent.Elapsed,
			Objective: it.Objective, ConstraintValue: it.ConstraintValue,
			Residual: it.Residual, ConstraintResidual: it.ConstraintResidual, Step: step, Fits: j.stage.fits(),
		}
	})
	if j.problem.Membership.LateJoin && j.network.Grown() {
		return errGrown
	}
	return nil
}

// cost is what a run has spent.
type cost struct {
	Rounds  int           `json:"rounds"`
	Bytes   int64         `json:"bytes"`
	Elapsed time.Duration `json:"nanoseconds"`
}

func (j *job) cost() cost {
	stats := j.stats()
	return cost{j.before.Rounds + stats.Rounds, j.before.Bytes + stats.Bytes, j.before.Elapsed + time.Since(j.began)}
}

// abandon turns what ended a run from outside into its result, where a status stands for that.
func (j *job) abandon(ctx context.Context, cause error) (*result.Result, error) {
	var status driver.Status
	var message string
	lost, isLost := errors.AsType[*round.LostError](cause)
	_, atSite := errors.AsType[*round.SiteError](cause)
	switch {
	case errors.Is(context.Cause(ctx), errTimeIsUp):
		end := j.bestSoFar(ctx, driver.Limit, "")
		end.Cause = driver.LimitReached(fmt.Sprintf("max_time (%s) was reached%s", j.problem.Stop.MaxTime, j.waitingFor()), end.Iterate)
		return j.result(end), nil
	case ctx.Err() != nil:
		status, message = driver.Interrupted, "the run was interrupted"+j.waitingFor()+"; this is the best point so far"
	case isLost:
		status, message = driver.SiteLost, lost.Error()
	case atSite && j.stage != nil && (usererr.Is(cause) || j.cycles() > 0):
		// The work done so far is worth writing, though the site cannot go on.
		status, message = driver.SiteLost, cause.Error()
	default:
		return nil, cause
	}
	return j.result(j.bestSoFar(ctx, status, message)), nil
}
