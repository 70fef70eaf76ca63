// Package site is a party's end of a job: it reads the party's own files, applies its policy,
// records what it sends, and serves the methods' rounds.
package site

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"sync"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// WorkerMinRows is the default of policy.min_rows for a site that runs its own worker.
const WorkerMinRows = 10

// Options are the limits that a site's host sets.
type Options struct {
	// MinRows stands in for a policy.min_rows that was not given.
	MinRows int
	// MaxBytes bounds the memory that one job's rows, or its vectors, may take. Zero is no bound.
	MaxBytes int64
	// SharedTerms reports that all jobs get the same terms, so that they must take turns.
	SharedTerms bool
}

// Site implements [round.Site].
type Site struct {
	spec     problemfile.Site
	maxBytes int64
	// turn is nil unless the jobs share their terms.
	turn *sync.Mutex
}

// New returns the site that spec describes. It reads its files anew for each job.
func New(spec problemfile.Site, options Options) *Site {
	spec.Policy.MinRows = cmp.Or(spec.Policy.MinRows, options.MinRows)
	s := &Site{spec: spec, maxBytes: options.MaxBytes}
	if options.SharedTerms {
		s.turn = new(sync.Mutex)
	}
	return s
}

// NewSession implements [round.Site].
func (s *Site) NewSession() round.Session {
	return &session{site: s, audit: auditLog{path: s.spec.Policy.Audit}}
}

type session struct {
	site    *Site
	audit   auditLog
	rows    rowCache
	handler round.Handler
}

func (s *session) Open(_ context.Context, job round.Job) ([]byte, error) {
	if turn := s.site.turn; turn != nil {
		turn.Lock()
		defer turn.Unlock()
	}
	s.handler = nil
	brief, err := jobspec.Decode(job.Brief)
	if err != nil {
		s.audit.job = job.ID
		return nil, errors.Join(err, s.audit.refused(err))
	}
	if err := s.audit.asked(job, brief); err != nil {
		return nil, err
	}
	held, err := s.site.hold(brief, &s.rows)
	if err = errors.Join(s.site.checkRing(job, brief.Absent), err); err != nil {
		return nil, errors.Join(err, s.audit.refused(err))
	}
	held.reply.Supports = jobspec.Supported()
	if err := s.audit.joined(held.reply); err != nil {
		return nil, err
	}
	s.handler = held.handler
	return json.Marshal(held.reply)
}

func (s *session) Serve(ctx context.Context, call round.Call, point, part []float64) error {
	if s.handler == nil {
		return errors.New("a round came before the job was opened")
	}
	if err := s.audit.sending(call.Op, len(point), len(part)); err != nil {
		return err
	}
	if turn := s.site.turn; turn != nil {
		turn.Lock()
		defer turn.Unlock()
	}
	return s.handler.Serve(ctx, call, point, part)
}

func (s *session) Close() {
	s.audit.closed()
	s.handler, s.rows = nil, rowCache{}
}

// Rehearse does all that opening a job would, offline, and says how the site's rows were read.
func (s *Site) Rehearse(brief jobspec.Brief) (reply jobspec.Reply, reading []string, err error) {
	var cache rowCache
	held, err := s.hold(brief, &cache)
	if err == nil && held.reply.Pending && cache.rows != nil {
		held, err = s.hold(brief.WithFeatures(held.reply.Features, held.reply.FeatureCount), &cache)
	}
	if cache.rows != nil {
		reading = cache.rows.Reading
	}
	return held.reply, reading, err
}

// vectorsPerJob is about how many vectors as long as x a method keeps at a site.
const vectorsPerJob = 32

func (s *Site) checkMemory(variables int) error {
	if need := int64(variables) * 8 * vectorsPerJob; s.maxBytes > 0 && need > s.maxBytes {
		return usererr.New("%d variables need about %d MiB, and the worker's memory limit is %d MiB", variables, need>>20, s.maxBytes>>20).
			WithFix("use fewer variables, or start the worker with a larger --max-memory")
	}
	return nil
}
