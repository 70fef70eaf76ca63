package transport

import (
	"context"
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
	admitted bool
	quiet    int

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
}

// epoch is a site's keys, links and progress from one opening of a job to the next.
type epoch struct {
	number uint32
	key    *secagg.Key
	masked bool
	// links is keyed by the subject that each receives on.
	links       map[string]*link
	coordinator *link
	// position is nil until the Open has arrived.
	position *position

	// round is the latest round begun, source the link that it comes by, and received its bytes.
	round    uint64
	source   *link
	received int
	// over is the latest round that the coordinator no longer waits for.
	over uint64
	// computing and moved make the Working flag.
	computing, moved bool

	ctx    context.Context
	cancel context.CancelFunc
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
	return j.epoch.number
}

// pinged returns the Pong for a Ping that is not stale.
func (j *workerJob) pinged(ping protocol.Frame, coordinator secagg.PublicKey) (protocol.Frame, bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.epoch == nil || ping.Epoch > j.epoch.number {
		j.beginEpoch(ping, coordinator)
	}
	e := j.epoch
	if e == nil || ping.Epoch != e.number {
		return protocol.Frame{}, false
	}
	e.over = max(e.over, ping.Round)
	if e.round <= e.over {
		e.abandon()
	}
	pong := protocol.Frame{
		Kind: protocol.Pong, Epoch: e.number, Round: e.round,
		Body: pongBody{key: e.key.Public, worker: j.worker.claim.id}.encode(),
	}
	if e.computing || e.moved {
		pong.Flags = protocol.Working
	}
	e.moved = false
	return pong, true
}

func (j *workerJob) beginEpoch(ping protocol.Frame, coordinator secagg.PublicKey) {
	e := &epoch{number: ping.Epoch, key: secagg.NewKey(), masked: ping.Flags&protocol.Secure != 0, links: map[string]*link{}}
	var err error
	if e.coordinator, err = j.connect(e, protocol.Coordinator, coordinator); err != nil {
		return
	}
	e.ctx, e.cancel = context.WithCancel(context.Background())
	if j.epoch != nil {
		j.epoch.cancel()
	}
	j.epoch = e
}

func (j *workerJob) connect(e *epoch, peer protocol.Party, key secagg.PublicKey) (*link, error) {
	port, meter := j.worker.port, j.worker.Meter
	l := &link{
		out: port, subject: port.to(peer, protocol.DataLane, j.id).String(), epoch: e.number,
		sentBytes: func(n int) { meter.Traffic(0, n) },
	}
	if e.masked {
		var err error
		if l.channel, err = e.key.Channel(key); err != nil {
			return nil, err
		}
	}
	e.links[port.from(peer, protocol.DataLane, j.id).String()] = l
	return l, nil
}

// abandon stops all work on the current round.
func (e *epoch) abandon() {
	for _, l := range e.links {
		l.abandon()
	}
	if e.computing {
		e.cancel()
		e.ctx, e.cancel = context.WithCancel(context.Background())
	}
}

func (j *workerJob) tick() {
	j.mu.Lock()
	defer j.mu.Unlock()
	if j.epoch != nil {
		for _, l := range j.epoch.links {
			l.tick()
		}
	}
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
	frame, err := protocol.Decode(msg.Data)
	if err != nil {
		return
	}
	j.turn.Lock()
	defer j.turn.Unlock()
	if t, complete := j.assemble(msg, frame); complete {
		answer := j.perform(t)
		j.mu.Lock()
		defer j.mu.Unlock()
		j.finish(t, answer)
	}
}

// assemble adds a frame to the current request, and returns its task once it is complete.
func (j *workerJob) assemble(msg *nats.Msg, frame protocol.Frame) (task, bool) {
	j.mu.Lock()
	defer j.mu.Unlock()
	e := j.epoch
	if e == nil || e.links[msg.Subject] == nil {
		return task{}, false
	}
	from := e.links[msg.Subject]
	p, ok := from.receive(frame)
	if !ok {
		return task{}, false
	}
	if p.offset == 0 && p.round > e.round && e.expects(p.kind, from) {
		e.abandon()
		e.round, e.source, e.received = p.round, from, 0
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

// expects reports whether a request of this kind may come by this link.
func (e *epoch) expects(kind protocol.Kind, from *link) bool {
	if e.position == nil {
		return kind == protocol.Open && e.round == 0
	}
	if kind == protocol.Lap {
		return from == e.position.previous
	}
	return from == e.coordinator && (kind == protocol.Sum || kind == protocol.Widen && e.masked)
}

// finish sends a task's answer, if anyone still waits for it.
func (j *workerJob) finish(t task, out answer) {
	e := t.epoch
	e.computing = false
	if e == j.epoch && t.round > e.over && out.to != nil {
		out.to.send(out.kind, t.round, out.message, out.window)
	}
}

// checkSize refuses a round that needs so many words.
func (j *workerJob) checkSize(length int) error {
	return checkRoundSize(length, min(j.worker.MaxRoundBytes/wordbuf.Size, protocol.MaxWords), "the worker's")
}
