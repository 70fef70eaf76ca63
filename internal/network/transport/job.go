package transport

import (
	"crypto/sha256"
	"sync"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// workerJob is a worker's part in one job, from the first Ping to the End or the lease's.
// Rounds are served in the goroutine of its subscription, which spares each hop a hand-over.
type workerJob struct {
	worker       *worker
	id           string
	log          *zap.Logger
	subscription *nats.Subscription

	// Guarded by the worker's lock.
	admitted, toldOfRival bool
	// quiet is the ticks since the job last showed life, and unpinged those since its last Ping.
	quiet, unpinged int

	// mu guards epoch and its links. It is not held while the session computes.
	mu    sync.Mutex
	epoch *epoch

	// turn is held for the whole handling of a frame, and guards the rest.
	turn    sync.Mutex
	session round.Session
	message []uint64
	reply   []uint64
	// part is the last masked part, which a Widen asks for again.
	part []float64
	// partRequest is the digest of the request that part answers, where masks are bound.
	partRequest [sha256.Size]byte
}

func newWorkerJob(w *worker, id string) (*workerJob, error) {
	j := &workerJob{worker: w, id: id, log: w.Log.With(zap.String("job", id))}
	var err error
	j.subscription, err = w.port.receiveData(id, j.receive)
	return j, err
}

func (j *workerJob) epochNumber() uint32 {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.epoch == nil {
		return 0
	}
	return j.epoch.scope.epoch
}

// pinged returns the Pong for a Ping that is not stale.
func (j *workerJob) pinged(ping protocol.Frame, coordinator secagg.PublicKey) (protocol.Frame, bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.epoch == nil || ping.Epoch > j.epoch.scope.epoch {
		j.beginEpoch(ping, coordinator)
	}
	e := j.epoch
	if e == nil || ping.Epoch != e.scope.epoch {
		return protocol.Frame{}, false
	}
	e.over = max(e.over, ping.Round)
	if e.round <= e.over {
		e.abandon()
	}
	j.quiet, j.unpinged = 0, 0
	return e.pong(j.worker.claim.id), true
}

// tick returns a Pong to send unasked, if the job is at work and its Pings are overdue:
// they may be waiting behind the data that it is being sent.
func (j *workerJob) tick() (protocol.Frame, bool) {
	const unaskedEvery = 3
	j.mu.Lock()
	defer j.mu.Unlock()
	j.quiet, j.unpinged = j.quiet+1, j.unpinged+1
	e := j.epoch
	if e == nil {
		return protocol.Frame{}, false
	}
	for _, l := range e.links {
		l.tick()
	}
	j.reportProgress(e)
	if e.moved {
		j.quiet = 0
	}
	if j.unpinged%unaskedEvery != 0 || !e.moved && !e.computing {
		return protocol.Frame{}, false
	}
	return e.pong(j.worker.claim.id), true
}

// end stops the job's traffic and cancels its computing.
func (j *workerJob) end() {
	unsubscribe(j.subscription)
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.epoch != nil {
		j.epoch.cancel()
		j.epoch = nil
	}
}

// closeSession waits for the session's call to return, if one is running.
func (j *workerJob) closeSession() {
	j.turn.Lock()
	defer j.turn.Unlock()
	session := j.session
	j.session, j.message, j.reply, j.part = nil, nil, nil, nil
	if session != nil {
		var err error
		defer j.survive(&err)
		session.Close()
	}
}

func (j *workerJob) receive(msg *nats.Msg) {
	j.worker.Meter.Traffic(len(msg.Data), 0)
	j.turn.Lock()
	defer j.turn.Unlock()
	j.handle(msg)
}

func (j *workerJob) handle(msg *nats.Msg) {
	frame, err := protocol.Decode(msg.Data)
	if err != nil {
		return
	}
	t, complete := j.assemble(msg, frame)
	if !complete {
		return
	}
	answer := j.perform(t)
	j.mu.Lock()
	j.finish(t, answer)
	early := t.epoch.takeEarly()
	j.mu.Unlock()
	for _, msg := range early {
		j.handle(msg)
	}
}

// assemble adds a frame to the current request, and returns its task once it is complete.
func (j *workerJob) assemble(msg *nats.Msg, frame protocol.Frame) (task, bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	e := j.epoch
	if e == nil || e.links[msg.Subject] == nil || frame.Epoch != e.scope.epoch {
		return task{}, false
	}
	from := e.links[msg.Subject]
	child := e.childOf(from)
	if child >= 0 && frame.Round > e.served {
		e.keepEarly(msg, frame)
		return task{}, false
	}
	acked := from.sending.acked
	p, ok := from.receive(frame)
	e.moved = e.moved || from.sending.acked > acked
	if !ok {
		return task{}, false
	}
	if child >= 0 {
		e.addFromChild(child, p)
		return task{}, false
	}
	if p.offset == 0 && p.round > e.round && e.expects(p.kind, from) {
		e.abandon()
		e.round, e.source, e.received, e.progress = p.round, from, 0, progress{}
	}
	if p.round != e.round || from != e.source || p.round <= e.over {
		from.skip()
		return task{}, false
	}
	t := task{ctx: e.ctx, epoch: e, kind: p.kind, round: p.round}
	if err := j.checkSize(p.length); err != nil {
		from.skip()
		j.finish(t, j.failed(t, err))
		return task{}, false
	}
	j.message = p.addTo(j.message)
	e.received += len(msg.Data)
	e.moved, e.computing = true, p.last()
	return t, e.computing
}

// finish sends a task's answer, if anyone still waits for it.
func (j *workerJob) finish(t task, out answer) {
	e := t.epoch
	e.computing, e.served = false, t.round
	switch {
	case e != j.epoch || t.round <= e.over || out.message == nil:
	case out.to == nil:
		e.passUp(t.round, out.message, out.format)
	default:
		out.to.send(outgoing{kind: out.kind, round: t.round, message: out.message, bounds: out.bounds})
	}
}

// checkSize refuses a round that needs so many words.
func (j *workerJob) checkSize(length int) error {
	return checkRoundSize(length, min(j.worker.MaxRoundBytes/wordbuf.Size, protocol.MaxWords), "the worker's")
}
