package coordinator

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"go.uber.org/zap"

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

var errGrown = errors.New("a site joined")

// session is a problem opened at its sites. It opens, surveys and recovers; fits, their
// inference and summaries run in it.
type session struct {
	problem *problemfile.Problem
	options Options
	log     *zap.Logger
	network round.Network

	brief jobspec.Brief
	// public is nil until the variables are known.
	public *public
	// members opened the job last.
	members []member
	// cautions are the warnings that came of agreeing on the model's levels.
	cautions []string
	// working reports that rounds have begun, so that a failed opening must not forget who took part.
	working bool
}

func newSession(p *problemfile.Problem, options Options) session {
	return session{problem: p, options: options, log: cmp.Or(options.Log, zap.NewNop()), brief: jobspec.BriefOf(p)}
}

// recovering is the one path of recovery: whatever changed, it opens the job again and calls work
// again, which goes on from what it saved. progress tells restarts that get nowhere from those that do.
func (s *session) recovering(ctx context.Context, progress func() int, work func() error) error {
	for fruitless, furthest := 0, 0; ; fruitless++ {
		err := s.open(ctx)
		if err == nil {
			err = work()
		}
		if !errors.Is(err, round.ErrReset) && !errors.Is(err, errGrown) {
			return err
		}
		if reached := progress(); reached > furthest {
			fruitless, furthest = 0, reached
		}
		if fruitless == maxFruitlessResets {
			return &round.LostError{Cause: fmt.Sprintf(
				"%v, %d times with no progress between; see the workers' logs", err, maxFruitlessResets)}
		}
		s.log.Info("opening the job again", zap.String("because", err.Error()))
	}
}

func (s *session) survey(ctx context.Context) (*driver.Problem, error) {
	p := s.public.problem(s.problem)
	p.Sites = len(s.members)
	for _, m := range s.members {
		p.Workers = append(p.Workers, driver.Worker{Site: m.name, Features: m.Supports})
	}
	if model := s.problem.Model; model != nil {
		loss, err := model.Loss.Build()
		if err != nil {
			return nil, err
		}
		p.Model = &driver.Model{
			Loss: loss, Rows: s.pooledRows(), IsConstraint: s.problem.ModelIsConstraint,
			Standardize: model.Standardize, Use: model.Use, Batch: model.Batch,
		}
		if designed, _ := s.brief.Design(); designed != nil { // its faults have ended the opening
			p.Model.Weighted = designed.IsWeighted()
		}
		if p.Model.Rows == 0 {
			return nil, noRows()
		}
	}
	return p, driver.Survey(ctx, p, s.network)
}

func (s *session) stats() round.Stats {
	if s.network == nil {
		return round.Stats{}
	}
	return s.network.Stats()
}

func (s *session) waitingFor() string {
	missing := slices.DeleteFunc(s.stats().Sites, func(site round.SiteStats) bool { return !site.Missing })
	if len(missing) == 0 {
		return ""
	}
	return " while waiting for " + listOf(missing, func(site round.SiteStats) string { return site.Name })
}
