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

// attendance is a worker's part in one job, from the first Ping to the End or the lease's.
// Rounds are served in the goroutine of its subscription, which spares each hop a hand-over.
type attendance struct {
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
	// seat is nil until the Open has arrived.
	seat *seat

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

func attend(w *worker, id string) (*attendance, error) {
	a := &attendance{worker: w, id: id, log: w.Log.With(zap.String("job", id))}
	var err error
	a.subscription, err = w.port.receiveData(id, a.receive)
	return a, err
}

func (a *attendance) epochNumber() uint32 {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.epoch == nil {
		return 0
	}
	return a.epoch.number
}

// pinged returns the Pong for a Ping that is not stale.
func (a *attendance) pinged(ping protocol.Frame, coordinator secagg.PublicKey) (protocol.Frame, bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.epoch == nil || ping.Epoch > a.epoch.number {
		a.beginEpoch(ping, coordinator)
	}
	e := a.epoch
	if e == nil || ping.Epoch != e.number {
		return protocol.Frame{}, false
	}
	e.over = max(e.over, ping.Round)
	if e.round <= e.over {
		e.abandon()
	}
	pong := protocol.Frame{
		Kind: protocol.Pong, Epoch: e.number, Round: e.round,
		Body: greeting{key: e.key.Public, worker: a.worker.claim.id}.encode(),
	}
	if e.computing || e.moved {
		pong.Flags = protocol.Working
	}
	e.moved = false
	return pong, true
}

func (a *attendance) beginEpoch(ping protocol.Frame, coordinator secagg.PublicKey) {
	e := &epoch{number: ping.Epoch, key: secagg.NewKey(), masked: ping.Flags&protocol.Secure != 0, links: map[string]*link{}}
	var err error
	if e.coordinator, err = a.connect(e, protocol.Coordinator, coordinator); err != nil {
		return
	}
	e.ctx, e.cancel = context.WithCancel(context.Background())
	if a.epoch != nil {
		a.epoch.cancel()
	}
	a.epoch = e
}

func (a *attendance) connect(e *epoch, peer protocol.Party, key secagg.PublicKey) (*link, error) {
	port, meter := a.worker.port, a.worker.Meter
	l := &link{
		out: port, subject: port.to(peer, protocol.DataLane, a.id).String(), epoch: e.number,
		sentBytes: func(n int) { meter.Traffic(0, n) },
	}
	if e.masked {
		var err error
		if l.channel, err = e.key.Channel(key); err != nil {
			return nil, err
		}
	}
	e.links[port.from(peer, protocol.DataLane, a.id).String()] = l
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

func (a *attendance) tick() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.epoch != nil {
		for _, l := range a.epoch.links {
			l.tick()
		}
	}
}

// end stops the job's traffic and cancels its computing.
func (a *attendance) end() {
	unsubscribe(a.subscription)
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.epoch != nil {
		a.epoch.cancel()
		a.epoch = nil
	}
}

// closeSession waits for the session's call to return, if one is running.
func (a *attendance) closeSession() {
	a.turn.Lock()
	defer a.turn.Unlock()
	session := a.session
	a.session, a.message, a.reply, a.part = nil, nil, nil, nil
	if session != nil {
		var err error
		defer a.survive(&err)
		session.Close()
	}
}

func (a *attendance) receive(msg *nats.Msg) {
	a.worker.Meter.Traffic(len(msg.Data), 0)
	frame, err := protocol.Decode(msg.Data)
	if err != nil {
		return
	}
	a.turn.Lock()
	defer a.turn.Unlock()
	if t, complete := a.assemble(msg, frame); complete {
		answer := a.perform(t)
		a.mu.Lock()
		defer a.mu.Unlock()
		a.finish(t, answer)
	}
}

// assemble adds a frame to the current request, and returns its task once it is complete.
func (a *attendance) assemble(msg *nats.Msg, frame protocol.Frame) (task, bool) {
	a.mu.Lock()
	defer a.mu.Unlock()
	e := a.epoch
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
	if err := a.checkSize(p.length); err != nil {
		from.skip()
		a.finish(t, a.failed(t, err))
		return task{}, false
	}
	a.message = p.addTo(a.message)
	e.received += len(msg.Data)
	e.moved, e.computing = true, p.last()
	return t, e.computing
}

// expects reports whether a request of this kind may come by this link.
func (e *epoch) expects(kind protocol.Kind, from *link) bool {
	if e.seat == nil {
		return kind == protocol.Open && e.round == 0
	}
	if kind == protocol.Lap {
		return from == e.seat.previous
	}
	return from == e.coordinator && (kind == protocol.Sum || kind == protocol.Widen && e.masked)
}

// finish sends a task's answer, if anyone still waits for it.
func (a *attendance) finish(t task, out answer) {
	e := t.epoch
	e.computing = false
	if e == a.epoch && t.round > e.over && out.to != nil {
		out.to.send(out.kind, t.round, out.message, out.window)
	}
}

// checkSize refuses a round that needs so many words.
func (a *attendance) checkSize(length int) error {
	return checkRoundSize(length, min(a.worker.MaxRoundBytes/wordbuf.Size, protocol.MaxWords), "the worker's")
}
