// Package page shows a job as one self-contained HTML page, live or as a file.
package page

import (
	"slices"
	"sync"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// spacing keeps every cycle up to twice its value, and then cycles that lie 1/spacing apart:
// about 110 more for each tenfold of the run's length.
const spacing = 48

// Recorder is a [result.Observer] that keeps what the page shows. It is safe for concurrent use.
type Recorder struct {
	mu  sync.Mutex
	job job
	// watchedAt is when a browser last asked for the page, and seen is closed once one has the final page.
	watchedAt time.Time
	seen      chan struct{}
	markSeen  func()
}

// job is what is known of a job at one moment.
type job struct {
	name string
	plan *result.Plan
	ring []result.Presence
	// history ends with the latest cycle.
	history []result.Progress
	final   *result.Result
	failure string
}

func (j *job) ended() bool { return j.final != nil || j.failure != "" }

// NewRecorder returns a recorder for the job of that name.
func NewRecorder(name string) *Recorder {
	r := &Recorder{job: job{name: name}, seen: make(chan struct{})}
	r.markSeen = sync.OnceFunc(func() { close(r.seen) })
	return r
}

func (r *Recorder) update(change func(*job)) {
	r.mu.Lock()
	defer r.mu.Unlock()
	change(&r.job)
}

func (r *Recorder) snapshot() job {
	r.mu.Lock()
	defer r.mu.Unlock()
	j := r.job
	j.history = slices.Clone(j.history)
	return j
}

// Ring implements [result.Observer].
func (r *Recorder) Ring(sites []result.Presence) {
	r.update(func(j *job) { j.ring = slices.Clone(sites) })
}

// Planned implements [result.Observer].
func (r *Recorder) Planned(plan result.Plan) {
	r.update(func(j *job) { j.plan = &plan })
}

// Cycled implements [result.Observer].
func (r *Recorder) Cycled(progress result.Progress) {
	r.update(func(j *job) {
		n := len(j.history)
		for n > 0 && j.history[n-1].Cycle >= progress.Cycle { // a recovery went back
			n--
		}
		if n > 1 && j.history[n-1].Cycle-j.history[n-2].Cycle < j.history[n-2].Cycle/spacing {
			n--
		}
		j.history = append(j.history[:n], progress)
	})
}

// Finish gives the page its result.
func (r *Recorder) Finish(final *result.Result) {
	r.update(func(j *job) { j.final = final })
}

// Fail says on the page why there is no result.
func (r *Recorder) Fail(err error) {
	r.update(func(j *job) { j.failure = err.Error() })
}
