package transport

import (
	"context"

	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/network/identity"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// epoch is a site's keys, links and progress from one opening of a job to the next.
type epoch struct {
	scope scope
	key   *secagg.Key
	// signature vouches for key, until the job is open.
	signature identity.Signature
	masked    bool
	// links is keyed by the subject that each receives on.
	links       map[string]*link
	coordinator *link
	// position is nil until the site has opened the job.
	position *position

	// round is the latest round begun, source the link that it comes by, and received its bytes.
	round    uint64
	source   *link
	received int
	progress progress
	// served is the latest round that the site has done, and over the latest that the coordinator no longer waits for.
	served, over uint64
	// computing and moved make the Working flag.
	computing, moved bool

	// subtotal is nil unless the current round goes by the tree. early has the children's chunks that came before it.
	subtotal   *subtotal
	early      []*nats.Msg
	earlyBytes int

	ctx    context.Context
	cancel context.CancelFunc
}

func (j *workerJob) beginEpoch(ping protocol.Frame, coordinator secagg.PublicKey) {
	e := &epoch{
		scope: scope{job: j.id, epoch: ping.Epoch, coordinator: coordinator},
		key:   secagg.NewKey(), masked: ping.Flags&protocol.Secure != 0, links: map[string]*link{},
	}
	var err error
	if e.coordinator, err = j.connect(e, protocol.Coordinator, coordinator); err != nil {
		return
	}
	if ping.Attempt > 0 {
		e.signature = j.worker.Identity.Sign(e.scope.siteStatement(j.worker.Name, e.key.Public))
	}
	e.ctx, e.cancel = context.WithCancel(context.Background())
	if j.epoch != nil {
		j.epoch.cancel()
	}
	j.epoch = e
}

// connect returns the epoch's one link to peer.
func (j *workerJob) connect(e *epoch, peer protocol.Party, key secagg.PublicKey) (*link, error) {
	port, meter := j.worker.port, j.worker.Meter
	from := port.from(peer, protocol.DataLane, j.id).String()
	if l := e.links[from]; l != nil {
		return l, nil
	}
	l := &link{
		out: port, subject: port.to(peer, protocol.DataLane, j.id).String(), epoch: e.scope.epoch,
		sentBytes: func(n int) { meter.Traffic(0, n) },
	}
	if e.masked {
		var err error
		if l.channel, err = e.key.Channel(key); err != nil {
			return nil, err
		}
	}
	e.links[from] = l
	return l, nil
}

func (e *epoch) pong(worker workerID) protocol.Frame {
	pong := protocol.Frame{
		Kind: protocol.Pong, Epoch: e.scope.epoch, Round: e.round,
		Body: pongBody{key: e.key.Public, worker: worker, signature: e.signature}.encode(),
	}
	if e.source != nil {
		pong.Offset, pong.Length = uint32(e.source.receiving.received), uint32(e.source.receiving.length)
	}
	if e.computing || e.moved {
		pong.Flags = protocol.Working
	}
	e.moved = false
	return pong
}

// abandon stops all work on the current round.
func (e *epoch) abandon() {
	for _, l := range e.links {
		l.abandon()
	}
	e.subtotal = nil
	if e.computing {
		e.cancel()
		e.ctx, e.cancel = context.WithCancel(context.Background())
	}
}

// expects reports whether a request of this kind may come by this link.
func (e *epoch) expects(kind protocol.Kind, from *link) bool {
	if e.position == nil {
		return (kind == protocol.Open || kind == protocol.OpenExtended) && e.round == 0
	}
	switch kind {
	case protocol.Lap:
		return from == e.position.previous
	case protocol.Sum:
		return from == e.coordinator
	case protocol.Widen, protocol.TreeSum, protocol.TreeWiden:
		return from == e.coordinator && e.masked
	}
	return false
}
