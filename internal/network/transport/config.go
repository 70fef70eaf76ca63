// Package transport is the two ends of a ring over NATS: [Coordinate] gives the coordinator's
// [round.Network], and [Serve] runs a site's worker. docs/protocol.md describes what they say.
//
// The rules live in types without I/O or clocks, which are told of frames and ticks:
// link (delivery), membership (who is in the ring) and claim (one worker for each name).
package transport

import (
	"cmp"
	"crypto/rand"
	"time"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/network/identity"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// What the zero values of the configurations stand for.
const (
	DefaultWait          = 10 * time.Minute
	DefaultMaxJobs       = 16
	DefaultMaxRoundBytes = 1 << 30
)

// JobConfig says who takes part in a job.
type JobConfig struct {
	// ID is from [NewJobID]. One is made if it is empty.
	ID string
	// Sites is the ring, in order. Sites that are not listed follow them, ordered by name.
	Sites []string
	// Local names the sites that only a worker bound to this job may serve. A standing worker
	// under such a name holds other data, and stays out.
	Local []string
	// MinSites is the fewest sites that the job runs with. With no Sites, it starts with that many.
	// If it is 0, the job may start with one site, but does not shrink to one.
	MinSites int
	// LateJoin takes in any worker that appears.
	LateJoin bool
	// ContinueOnLoss drops a site that falls silent, or that has not appeared when Wait ends.
	ContinueOnLoss bool
	// Wait is how long a site may take to appear or return.
	Wait time.Duration
	// Secure seals every message and masks every total.
	Secure bool
	// Identity, unless nil, signs the job. Roster, unless nil, admits only the sites that it lists.
	Identity *identity.Identity
	Roster   *identity.Roster
	Log      *zap.Logger
	Timing   Timing
}

// NewJobID returns an ID that no other job has.
func NewJobID() string {
	const length = 12
	return rand.Text()[:length]
}

// WorkerConfig describes a worker.
type WorkerConfig struct {
	Name string
	Site round.Site
	// OnlyJob, if set, binds the worker to the job of that ID. It then lays no claim to its name.
	OnlyJob string
	// Secure refuses jobs that are not sealed and masked.
	Secure bool
	// Identity, unless nil, signs the worker's job keys.
	Identity *identity.Identity
	// Roster, unless nil, is asked at each opening of a job for the parties that the worker works with.
	Roster func() (*identity.Roster, error)
	Log    *zap.Logger
	Meter  Meter
	// MaxJobs is how many jobs may be open at once.
	MaxJobs int
	// MaxRoundBytes bounds the memory of one round's request and answer together.
	MaxRoundBytes int
	Timing        Timing
}

// Meter is told what a worker does, from several goroutines. Its methods must not block.
type Meter interface {
	// Serving reports whether the worker answers to its name. It does not while another does.
	Serving(serving bool)
	// Jobs reports how many jobs are open.
	Jobs(open int)
	// Round reports a round served.
	Round(busy time.Duration, failed bool)
	// Traffic reports bytes of rounds.
	Traffic(received, sent int)
}

type noMeter struct{}

func (noMeter) Serving(bool)              {}
func (noMeter) Jobs(int)                  {}
func (noMeter) Round(time.Duration, bool) {}
func (noMeter) Traffic(int, int)          {}

// Timing sets the protocol's pace. The zero value suits real networks.
//
// Spans are counted in heartbeats and not read from a clock, so a process that was itself
// suspended does not wake to find everyone else overdue.
type Timing struct {
	// Heartbeat is the time between pings, and between checks on a message that may be lost.
	Heartbeat time.Duration
	// Silence is how long a party may say nothing before it counts as missing.
	Silence time.Duration
	// Lease is how long a worker keeps a job whose coordinator says nothing.
	Lease time.Duration
}

func (t Timing) withDefaults() Timing {
	return Timing{
		Heartbeat: cmp.Or(t.Heartbeat, 500*time.Millisecond),
		Silence:   cmp.Or(t.Silence, 3500*time.Millisecond),
		Lease:     cmp.Or(t.Lease, 20*time.Second),
	}
}

// ticks returns the heartbeats in a span, rounded up.
func (t Timing) ticks(span time.Duration) int {
	return int((span-1)/t.Heartbeat) + 1
}

// grace is how long to listen for answers when it is not known who might give them.
func (t Timing) grace() time.Duration { return t.Heartbeat / 2 }
