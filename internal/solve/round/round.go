// Package round is the boundary between the methods and the network: the two operations
// that methods ask of the sites, and what a site offers in return.
package round

import (
	"context"
	"errors"
	"time"
)

// Call is one request, the same for every site.
type Call struct {
	// Op is "family.name", such as "newton.model". Audit logs show it.
	Op   string
	Args []float64
}

// Ring reaches all sites of a job. It makes one round at a time, and each site serves each
// round exactly once. A total is the exact sum of the sites' parts, rounded once, so it
// depends neither on their order nor on masks. It is NaN where any part is not finite.
type Ring interface {
	// Sum has all sites serve call in parallel, and sets total.
	Sum(ctx context.Context, call Call, total []float64) error
	// Lap passes point from site to site, each changing it in place, and sets total, which may be empty.
	Lap(ctx context.Context, call Call, point, total []float64) error
}

// Handler is a site's end of a [Ring].
type Handler interface {
	// Serve answers one round. In a Sum, point is nil. part is zeroed and as long as the total.
	// It must not change call.Args, or keep any of the slices.
	Serve(ctx context.Context, call Call, point, part []float64) error
}

// Job tells a site what it is joining.
type Job struct {
	// ID stays the same when the job is opened again.
	ID string
	// Sites is the ring, in order.
	Sites []string
	// Site is this one's name among them.
	Site string
	// Masked reports that the coordinator sees only totals.
	Masked bool
	// Brief describes the problem. The network does not read it.
	Brief []byte
	Asker Asker
}

// Asker is who asks for a job. Key is empty unless it signed the job, and Name unless the site's roster lists that key.
type Asker struct {
	Name, Key string
}

// Session is a site's part in one job.
type Session interface {
	Handler
	// Open starts the job afresh, dropping the methods' state, and returns the site's reply.
	Open(ctx context.Context, job Job) (reply []byte, err error)
	// Close frees what the job held.
	Close()
}

// Auditor is a [Session] that also records what the network does on its behalf.
type Auditor interface {
	// Refused records a job that the worker has turned away, in place of an Open.
	Refused(job Job, cause error) error
	// Resending records that so many numbers of the last part are about to be sent again.
	Resending(numbers int) error
}

// Site starts a session for each job. Sessions run concurrently; one session's calls do not.
type Site interface {
	NewSession() Session
}

// Member is a site that has opened the job.
type Member struct {
	Name  string
	Reply []byte
}

// Network is the coordinator's end of a job.
type Network interface {
	Ring
	// Open waits for the sites, opens the job at each, and returns them in ring order.
	// It may be called again. If sites refuse, it returns their [SiteError]s, joined.
	Open(ctx context.Context, brief []byte) ([]Member, error)
	// Grown reports that a site is waiting to be taken in by the next Open.
	Grown() bool
	// Stats may be called from any goroutine.
	Stats() Stats
	// Close ends the job at every site.
	Close()
}

// Stats is what a job has cost so far.
type Stats struct {
	// Rounds counts each Open, Sum and Lap.
	Rounds int
	Bytes  int64
	Sites  []SiteStats
	// Contested has the sites whose name more than one worker has claimed.
	Contested []string
}

// ContestedWarning says what a contested name may mean for the answer.
func ContestedWarning(site string) string {
	return "the name " + site + " is contested: two workers claim it, so the data used for that site may be another's, " +
		"and be counted twice; stop the worker that has the wrong invite or --name"
}

// SiteStats is one site's share of [Stats].
type SiteStats struct {
	Name string
	// Busy is the time that the site spent serving.
	Busy time.Duration
	// Missing reports that the job is waiting for the site to appear or return.
	Missing bool
	// Moved and Due are the bytes of the site's request and answer that have arrived, and all of them,
	// in a round that is taking its time. Otherwise both are 0.
	Moved, Due int64
}

// ErrReset reports that a site restarted or was dropped. The job must be opened again.
var ErrReset = errors.New("a site restarted or left")
