package transport

import (
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// maxText bounds, in words, the messages whose length is not known beforehand:
// a site's reply to an Open, and its errors.
const maxText = 64 << 20 / wordbuf.Size

func (c *coordinator) receiveData(msg *nats.Msg) {
	frame, err := protocol.Decode(msg.Data)
	if err != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.echo.unheard = 0
	p := c.senders[msg.Subject]
	if p == nil || !p.member || frame.Epoch != c.epoch {
		return
	}
	c.bytes += int64(len(msg.Data))
	c.members.hear(p)
	next, ok := p.link.receive(frame)
	if !ok {
		return
	}
	r := &c.round
	if !r.active || r.over() || next.round != r.number {
		p.link.skip()
		return
	}
	r.idle, c.members.still = 0, 0
	_, request := r.requestFor(p)
	p.requestArrived, p.replyArrived = len(request), next.offset+len(next.data)/wordbuf.Size
	expected := c.expects(p, next)
	if expected {
		c.take(p, next)
	} else {
		p.link.skip()
		p.failure = errMalformed
	}
	if !expected || next.last() {
		c.answeredBy(p)
	}
	if len(r.unasked) > 0 {
		c.inbound.delivered(len(next.data) / wordbuf.Size)
		c.requestInTurn()
	}
}

func (c *coordinator) answeredBy(p *peer) {
	r := &c.round
	p.answered, r.failed = r.number, r.failed || p.failure != nil
	r.awaited--
	if p.revision == 0 {
		r.unpaced--
	}
	if r.over() {
		c.wake()
	}
}

func (c *coordinator) expects(p *peer, next piece) bool {
	r, sites := &c.round, c.members.ring
	switch {
	case next.kind == protocol.Failure:
		return next.length <= maxText
	case next.kind != protocol.Reply || r.kind == protocol.Lap && p != sites[len(sites)-1]:
		return false
	case r.replyLength == 0:
		return next.length <= maxText
	}
	return next.length == p.replyLength
}

// take stores a piece of a site's answer. But in a Lap, a Reply begins with the time spent.
func (c *coordinator) take(p *peer, next piece) {
	r := &c.round
	if next.kind == protocol.Reply && r.sum != nil {
		c.chunk = wordbuf.Resize(c.chunk, len(next.data)/wordbuf.Size)
		wordbuf.Read(c.chunk, next.data)
		if next.offset > 0 {
			r.format.Add(r.sum, next.offset-1, c.chunk)
			return
		}
		p.busy += time.Duration(c.chunk[0])
		r.format.Add(r.sum, 0, c.chunk[1:])
		return
	}
	p.reply = next.addTo(p.reply)
	switch {
	case !next.last():
	case next.kind == protocol.Failure:
		p.failure = decodeFailure(p.reply)
	case r.kind != protocol.Lap:
		p.busy += time.Duration(p.reply[0])
	}
}
