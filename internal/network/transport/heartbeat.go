package transport

import (
	"errors"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/identity"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

const (
	// maxRefusal bounds the text of a Refuse, in characters.
	maxRefusal = 200
	// pingWords is about what a Ping takes on a link, with its subject.
	pingWords = 20
)

type pingBody struct {
	key secagg.PublicKey
	// local has the receivers that only a bound worker may answer for.
	local []protocol.Party
}

func (b pingBody) encode() []byte {
	body := b.key[:]
	for _, party := range b.local {
		body = append(append(body, ' '), party...)
	}
	return body
}

func decodePing(body []byte) (b pingBody, ok bool) {
	for party := range strings.FieldsSeq(string(body[copy(b.key[:], body):])) {
		b.local = append(b.local, protocol.Party(party))
	}
	return b, len(body) >= len(b.key)
}

type pongBody struct {
	// key is new in each epoch, and whenever the worker has lost the job, secure or not.
	key    secagg.PublicKey
	worker workerID
	// signature vouches for key. It is sent until the job is open, and never to a coordinator of revision 0.
	signature identity.Signature
}

func (b pongBody) encode() []byte { return slices.Concat(b.key[:], b.worker[:], b.signature.Bytes()) }

func decodePong(body []byte) (b pongBody, ok bool) {
	if len(body) < len(b.key)+len(b.worker) {
		return b, false
	}
	body = body[copy(b.key[:], body):]
	b.signature, ok = identity.ParseSignature(body[copy(b.worker[:], body):])
	return b, ok
}

// echo tells whether the coordinator's own link is keeping up. With each heartbeat it sends itself a Ping
// through the broker, which waits in the same queues as the sites' Pings and Pongs. A site's silence counts
// only when that has come back: the local health awareness of Lifeguard (Dadgar, Phillips and Currey, 2018).
type echo struct {
	// sent numbers the last one sent, awaited the one that followed the last counted Pings, and returned the latest back.
	sent, awaited, returned uint64
	// unheard is the ticks since any frame arrived, and unpinged those since the sites were pinged.
	unheard, unpinged int
}

func (c *coordinator) tick() {
	if c.failure == nil {
		c.failure = c.port.failure()
	}
	if c.epoch == 0 {
		return
	}
	c.beat()
	for _, p := range c.senders {
		p.link.tick()
	}
	c.round.idle++
	if !c.round.active || len(c.members.absent()) > 0 {
		c.round.idle = 0
	}
	c.reportProgress()
}

// beat pings the sites and counts their silence, unless the last Pings are still in a queue.
func (c *coordinator) beat() {
	e := &c.echo
	e.sent, e.unheard, e.unpinged = e.sent+1, e.unheard+1, e.unpinged+1
	outage := !c.port.IsConnected() || e.unheard > c.members.stillnessLimit()
	congested := e.returned < e.awaited && !outage
	if congested {
		c.inbound.tick()
	} else {
		c.members.tick(!outage)
		e.awaited = e.sent
	}
	// Some Pings go out regardless, or the workers would take the coordinator for dead.
	// They take at most half of the slowest link.
	if !congested || e.unpinged >= max(c.members.silence/2, 2*c.members.drainTicks(len(c.members.ring)*pingWords)) {
		e.unpinged = 0
		c.pingAll()
	}
	c.port.tell(protocol.Coordinator, protocol.ControlLane, c.ID, protocol.Frame{Kind: protocol.Ping, Round: e.sent})
}

func (c *coordinator) pingAll() {
	if c.members.acceptsJoiners() {
		c.ping(protocol.AllSites)
		return
	}
	for _, p := range c.members.ring {
		c.ping(p.party)
	}
}

func (c *coordinator) ping(party protocol.Party) {
	body := pingBody{key: c.key.Public}
	if party == protocol.AllSites {
		body.local = c.local
	} else if slices.Contains(c.local, party) {
		body.local = []protocol.Party{party}
	}
	ping := protocol.Frame{Kind: protocol.Ping, Epoch: c.epoch, Round: c.round.number, Body: body.encode()}
	if c.round.active {
		ping.Round--
	}
	if c.Secure {
		ping.Flags = protocol.Secure
	}
	c.port.tell(party, protocol.ControlLane, c.ID, ping)
}

func (c *coordinator) receiveControl(msg *nats.Msg) {
	subject, ok := protocol.ParseSubject(msg.Subject)
	frame, err := protocol.Decode(msg.Data)
	if !ok || c.epoch == 0 || errors.Is(err, protocol.ErrMalformed) {
		return
	}
	c.echo.unheard = 0
	p := c.members.lookUp(subject.From)
	var other *protocol.VersionError
	switch {
	case subject.From == protocol.Coordinator:
		c.echo.returned = max(c.echo.returned, frame.Round)
	case p == nil:
	case subject.Job == protocol.NoJob || frame.Kind == protocol.Arrive:
		c.ping(p.party)
	case errors.As(err, &other) && slices.Contains(c.local, p.party):
		// A bound worker is of our own version. This is a namesake that could not read the Ping.
	case errors.As(err, &other):
		c.members.refuse(p, usererr.New("its worker speaks protocol version %d and this coordinator version %d", other.Version, protocol.Version).
			WithFix("run the same release of ringsolve at both"))
	case frame.Kind == protocol.Refuse:
		c.members.refuse(p, usererr.New("%.*s", maxRefusal, frame.Body))
	case frame.Kind == protocol.Claim:
		c.members.contest(p)
	case frame.Kind == protocol.Pong && frame.Epoch == c.epoch:
		c.receivePong(p, frame)
	}
}

func (c *coordinator) receivePong(p *peer, frame protocol.Frame) {
	pong, ok := decodePong(frame.Body)
	if !ok {
		return
	}
	if err := c.checkRoster(p, pong); err != nil {
		c.members.refuse(p, err)
		return
	}
	c.members.pong(p, pong, frame.Attempt)
	p.reached = frame.Round
	if frame.Round == c.round.number {
		p.requestArrived = int(frame.Offset)
		if p.revision == 0 {
			p.requestArrived = len(c.round.message) // it tells only that the request has begun
		}
	}
	if p.member && frame.Flags&protocol.Working != 0 {
		c.round.idle, c.members.still = 0, 0
	}
}
