// Package coordinator is the coordinator's end of a job, from a loaded problem to its result:
// it opens the job at the sites, picks the method, runs it, and recovers when a party restarts.
package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// maxFruitlessResets ends a job whose sites restart for ever without a cycle's progress.
const maxFruitlessResets = 50

// Dialer connects to the sites of a problem.
type Dialer func(ctx context.Context, p *problemfile.Problem) (round.Network, error)

// Options say how a job is run.
type Options struct {
	Dial Dialer
	// Private reports that all sites live and die with this process, so that none can restart.
	Private bool
	// Checkpoint, unless empty, is the file that the run is saved to and resumed from.
	Checkpoint string
	Observers  []result.Observer
	// Watched asks for the objective of every cycle, whatever the stop rule needs.
	Watched bool
	Log     *zap.Logger
}

var (
	errGrown    = errors.New("a site joined")
	errTimeIsUp = errors.New("max_time was reached")
)

// job is one run of a problem.
type job struct {
	problem *problemfile.Problem
	options Options
	log     *zap.Logger
	began   time.Time
	network round.Network
	watch   *watch

	brief jobspec.Brief
	// public is nil until the variables are known.
	public *public
	// saved is what the run would go on from after a restart.
	saved checkpoint
	// checkpointFailing reports that the last write failed, and was logged.
	checkpointFailing bool
	// before is what the run had cost when this process took it over.
	before cost
	// members opened the job last. stage is the last that was set up, and may be nil.
	members []member
	stage   *stage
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

	end, err := j.solve(ctx)
	if err != nil {
		return j.abandon(ctx, err)
	}
	return j.result(end), nil
}

func newJob(p *problemfile.Problem, options Options) *job {
	j := &job{problem: p, options: options, log: cmp.Or(options.Log, zap.NewNop()), began: time.Now()}
	j.brief = jobspec.BriefOf(p)
	j.brief.Fingerprint = j.recoverable()
	return j
}

func (j *job) recoverable() bool { return !j.options.Private || j.options.Checkpoint != "" }

// solve has the one path of recovery: whatever changed, open the job again and go on from what was saved.
func (j *job) solve(ctx context.Context) (ending, error) {
	for fruitless, furthest := 0, 0; ; fruitless++ {
		end, err := j.attempt(ctx)
		if !errors.Is(err, round.ErrReset) && !errors.Is(err, errGrown) {
			return end, err
		}
		if cycles := j.cycles(); cycles > furthest {
			fruitless, furthest = 0, cycles
		}
		if fruitless == maxFruitlessResets {
			return ending{}, &round.LostError{Cause: fmt.Sprintf(
				"%v, %d times with no progress between; see the workers' logs", err, maxFruitlessResets)}
		}
		j.log.Info("opening the job again", zap.String("because", err.Error()))
	}
}

func (j *job) attempt(ctx context.Context) (ending, error) {
	if err := j.open(ctx); err != nil {
		return ending{}, err
	}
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
	j.stage = next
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
			Residual: it.Residual, ConstraintResidual: it.ConstraintResidual, Step: step,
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

func (j *job) stats() round.Stats {
	if j.network == nil {
		return round.Stats{}
	}
	return j.network.Stats()
}

// abandon turns what ended a run from outside into its result, where a status stands for that.
func (j *job) abandon(ctx context.Context, cause error) (*result.Result, error) {
	var status driver.Status
	var message string
	lost, isLost := errors.AsType[*round.LostError](cause)
	_, atSite := errors.AsType[*round.SiteError](cause)
	switch {
	case errors.Is(context.Cause(ctx), errTimeIsUp):
		status, message = driver.Limit, fmt.Sprintf("max_time (%s) was reached%s; raise it, or loosen the tolerance", j.problem.Stop.MaxTime, j.waitingFor())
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

func (j *job) waitingFor() string {
	missing := slices.DeleteFunc(j.stats().Sites, func(s round.SiteStats) bool { return !s.Missing })
	if len(missing) == 0 {
		return ""
	}
	return " while waiting for " + listOf(missing, func(s round.SiteStats) string { return s.Name })
}
