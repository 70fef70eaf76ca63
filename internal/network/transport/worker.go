package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

const (
	// maxPendingJobs bounds the jobs that have asked for a worker without yet being opened at it.
	maxPendingJobs = 256
	// closingTime is how long a stopping worker waits for sessions that are still computing.
	closingTime = time.Second
	onlySecure  = "this worker serves only jobs that are sealed and masked"
)

// worker answers heartbeats for one site. Each job computes in a goroutine of its own.
type worker struct {
	WorkerConfig
	port    *port
	closing sync.WaitGroup

	mu    sync.Mutex
	claim claim
	jobs  map[string]*workerJob
	// open counts the jobs that have been admitted.
	open int
	// refused has the jobs whose refusal has been logged.
	refused map[string]bool
}

// Serve runs a site's worker, for any number of jobs, until ctx ends.
// It fails only if it cannot start, or if conn is closed.
func Serve(ctx context.Context, conn *nats.Conn, config WorkerConfig) error {
	return serve(ctx, conn, config)
}

func serve(ctx context.Context, conn connection, config WorkerConfig) error {
	if err := protocol.CheckName(config.Name); err != nil {
		return usererr.New("%v", err)
	}
	config.Log = cmp.Or(config.Log, zap.NewNop())
	config.MaxJobs = cmp.Or(config.MaxJobs, DefaultMaxJobs)
	config.MaxRoundBytes = cmp.Or(config.MaxRoundBytes, DefaultMaxRoundBytes)
	config.Timing = config.Timing.withDefaults()
	if config.Meter == nil {
		config.Meter = noMeter{}
	}
	w := &worker{
		WorkerConfig: config,
		port:         newPort(conn, protocol.Site(config.Name)),
		claim:        claim{id: newWorkerID(time.Now()), silence: config.Timing.ticks(config.Timing.Silence)},
		jobs:         map[string]*workerJob{},
		refused:      map[string]bool{},
	}
	jobs := cmp.Or(config.OnlyJob, protocol.AnyJob)
	subjects := []protocol.Subject{
		w.port.from(protocol.Coordinator, protocol.ControlLane, jobs),
		{From: protocol.Coordinator, To: protocol.AllSites, Lane: protocol.ControlLane, Job: jobs},
	}
	if !w.bound() {
		subjects = append(subjects, w.port.from(w.port.self, protocol.ClaimLane, protocol.NoJob))
	}
	if err := w.port.listen(subjects...); err != nil {
		return err
	}
	defer w.stop()
	return w.run(ctx)
}

func (w *worker) bound() bool { return w.OnlyJob != "" }

func (w *worker) run(ctx context.Context) error {
	ticker := time.NewTicker(w.Timing.Heartbeat)
	defer ticker.Stop()
	objections := w.Timing.grace()
	if w.bound() || w.port.inProcess() {
		objections = 0
	}
	unopposed := time.After(objections)
	w.tellNamesakes(protocol.Claim)
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-unopposed:
			w.update(w.claim.unopposed)
		case msg := <-w.port.control:
			w.update(func() { w.receive(msg) })
		case <-ticker.C:
			if err := w.port.failure(); err != nil {
				return err
			}
			w.update(w.tick)
		}
	}
}

// update makes a change under the lock, and acts on what it did to the worker's standing.
func (w *worker) update(change func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	before := w.claim.standing
	change()
	if w.claim.standing == before {
		return
	}
	w.Meter.Serving(w.claim.standing == serving)
	if w.claim.standing == standingBy {
		w.Log.Error(fmt.Sprintf("another worker is already serving under the name %q; this one stands by until it stops. "+
			"Each site needs a name of its own", w.Name))
		w.leaveAll("another worker has this name")
		return
	}
	w.Log.Info("ready for jobs", zap.String("site", w.Name))
	w.tellNamesakes(protocol.Taken)
	w.port.tell(protocol.Coordinator, protocol.ControlLane, cmp.Or(w.OnlyJob, protocol.NoJob), protocol.Frame{Kind: protocol.Arrive})
}

func (w *worker) tick() {
	if w.port.IsConnected() {
		w.claim.tick()
	}
	switch w.claim.standing {
	case serving:
		w.tellNamesakes(protocol.Taken)
	case standingBy:
		w.tellNamesakes(protocol.Claim)
	}
	for _, job := range w.jobs {
		if pong, ok := job.tick(); ok {
			w.port.tell(protocol.Coordinator, protocol.ControlLane, job.id, pong)
		}
	}
	w.leaveSilent(w.Timing.Lease)
}

func (w *worker) receive(msg *nats.Msg) {
	subject, ok := protocol.ParseSubject(msg.Subject)
	if !ok {
		return
	}
	frame, err := protocol.Decode(msg.Data)
	var other *protocol.VersionError
	switch {
	case subject.Lane == protocol.ClaimLane:
		w.receiveClaim(frame)
	case frame.Kind == protocol.Ping:
		w.answerPing(subject.Job, frame)
	case w.claim.standing != serving:
	case errors.As(err, &other):
		w.refuse(subject.Job, fmt.Sprintf("the coordinator speaks protocol version %d and this worker version %d",
			other.Version, protocol.Version))
	case frame.Kind == protocol.End:
		if job := w.jobs[subject.Job]; job != nil && frame.Epoch >= job.epochNumber() {
			w.claim.unreported = w.claim.unreported && !job.toldOfRival
			w.leave(job, "the coordinator ended it")
		}
	}
}

func (w *worker) answerPing(id string, ping protocol.Frame) {
	called, ok := decodePing(ping.Body)
	if !ok || !w.bound() && slices.Contains(called.local, w.port.self) {
		return
	}
	if w.claim.contested() {
		w.port.tell(protocol.Coordinator, protocol.ControlLane, id, protocol.Frame{Kind: protocol.Claim})
	}
	if w.claim.standing != serving {
		return
	}
	if w.Secure && ping.Flags&protocol.Secure == 0 {
		w.refuse(id, onlySecure)
		return
	}
	job := w.jobs[id]
	if job == nil {
		if len(w.jobs)-w.open >= maxPendingJobs {
			return
		}
		var err error
		if job, err = newWorkerJob(w, id); err != nil {
			w.Log.Warn("cannot listen to a job", zap.Error(err))
			return
		}
		w.jobs[id] = job
	}
	job.toldOfRival = w.claim.contested()
	if pong, ok := job.pinged(ping, called.key); ok {
		w.port.tell(protocol.Coordinator, protocol.ControlLane, id, pong)
	}
}

func (w *worker) leave(job *workerJob, why string) {
	delete(w.jobs, job.id)
	job.end()
	// A bound worker's process has its own plans for the memory, or is about to end.
	release := job.admitted && !w.bound()
	w.closing.Go(func() {
		if job.closeSession(); release {
			releaseMemory()
		}
	})
	if job.admitted {
		w.open--
		w.Meter.Jobs(w.open)
		job.log.Info("left a job: " + why)
	}
}

func (w *worker) leaveSilent(span time.Duration) {
	for _, job := range w.jobs {
		if job.quiet > w.Timing.ticks(span) {
			w.leave(job, "its coordinator fell silent")
		}
	}
}

func (w *worker) leaveAll(why string) {
	for _, job := range w.jobs {
		w.leave(job, why)
	}
}

func (w *worker) stop() {
	w.port.stopListening()
	w.update(func() { w.leaveAll("the worker is stopping") })
	w.Meter.Serving(false)
	closed := make(chan struct{})
	go func() {
		w.closing.Wait()
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(closingTime):
	}
}
