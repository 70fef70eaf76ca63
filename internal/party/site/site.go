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
	"github.com/ringsolve/ringsolve/internal/solve/driver"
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
	// Standalone reports that the site runs its own worker, and not in the coordinator's process.
	Standalone bool
	// State is the folder of the secret that keys the digest. Empty is the user's configuration folder.
	State string
	// LogPrices, if set, is told the shadow prices of the site's own rows when a job is solved.
	LogPrices func([]driver.Prices)
	// Reload, if set, reads the site's file again at each opening of a job.
	Reload func() (problemfile.Site, error)
}

// Site implements [round.Site].
type Site struct {
	spec    problemfile.Site
	options Options
	secret  func() ([]byte, error)
	// turn is nil unless the jobs share their terms.
	turn *sync.Mutex
}

// New returns the site that spec describes. It reads its files anew for each job.
func New(spec problemfile.Site, options Options) *Site {
	s := &Site{options: options}
	s.secret = sync.OnceValues(func() ([]byte, error) { return loadSecret(options.State) })
	if options.SharedTerms {
		s.turn = new(sync.Mutex)
	}
	return s.with(spec)
}

// with returns a copy of the site that holds spec.
func (s *Site) with(spec problemfile.Site) *Site {
	spec.Policy = s.options.Complete(spec.Policy)
	changed := *s
	changed.spec = spec
	return &changed
}

// current returns the site as its file describes it now. The error leaves out the file's faults, which may quote it.
func (s *Site) current() (*Site, error) {
	if s.options.Reload == nil {
		return s, nil
	}
	spec, err := s.options.Reload()
	if err != nil {
		return s, usererr.New("the site's file has faults, so its policy is not known").
			WithFix("have the site mend what `worker check --site FILE` shows")
	}
	return s.with(spec), nil
}

// Health returns why the site would refuse every job, or nil.
func (s *Site) Health() error {
	now, err := s.current()
	if err != nil {
		return err
	}
	return checkAuditLog(now.spec.Policy.Audit)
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
	now, fileErr := s.site.current()
	s.site, s.audit.path = new(*now), now.spec.Policy.Audit
	s.site.spec.Name = job.Site // which may be from an invite, and not in the site's file
	brief, err := jobspec.Decode(job.Brief)
	if err != nil {
		s.audit.job = job.ID
		return nil, errors.Join(err, s.audit.refused(err))
	}
	if err := s.audit.asked(job, brief); err != nil {
		return nil, err
	}
	// A job that the site would not join must learn nothing of its files.
	if err := cmp.Or(fileErr, s.site.checkRing(job, brief.Absent)); err != nil {
		return nil, errors.Join(err, s.audit.refused(err))
	}
	held, err := s.site.hold(brief, &s.rows)
	if err != nil {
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
	if err == nil && held.reply.Pending && s.spec.Data != "" {
		if brief, err = settleAlone(brief, held.reply, &cache); err == nil {
			held, err = s.hold(brief, &cache)
		}
	}
	if cache.rows != nil {
		reading = cache.rows.Reading
	}
	return held.reply, reading, err
}

// vectorsPerJob is about how many vectors as long as x a method keeps at a site.
const vectorsPerJob = 32

func (s *Site) checkMemory(variables int) error {
	if need := int64(variables) * 8 * vectorsPerJob; s.options.MaxBytes > 0 && need > s.options.MaxBytes {
		return usererr.New("%d variables need about %d MiB, and the worker's memory limit is %d MiB", variables, need>>20, s.options.MaxBytes>>20).
			WithFix("use fewer variables, or start the worker with a larger --max-memory")
	}
	return nil
}
