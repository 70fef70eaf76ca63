package transport

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// maxText bounds, in words, the messages whose length is not known beforehand:
// a site's reply to an Open, and its errors.
const maxText = 64 << 20 / wordbuf.Size

// activeRound is one wait on the sites.
type activeRound struct {
	kind    protocol.Kind
	message []uint64
	// replyLength is the words of each Reply, or 0 if they are not known.
	replyLength int
	// sum, unless nil, takes the sites' shares as they arrive, so that none has to be kept.
	sum    []uint64
	format secagg.Format

	number uint64
	active bool
	// awaited counts the answers still to come, and idle the ticks in which no site has worked.
	awaited, idle int
}

// exchange is what passes between the coordinator and one site in a round.
type exchange struct {
	link    *link
	reply   []uint64
	failure error
	// answered is the last round that the site has answered, and reached the last that it has begun.
	answered, reached uint64
}

// await releases the lock until done reports true or the job cannot go on.
func (c *coordinator) await(ctx context.Context, done func() (bool, error)) error {
	for {
		if finished, err := done(); finished || err != nil {
			return err
		}
		if err := c.obstacle(ctx); err != nil {
			return err
		}
		c.mu.Unlock()
		select {
		case <-c.changed:
		case <-ctx.Done():
		}
		c.mu.Lock()
	}
}

func (c *coordinator) obstacle(ctx context.Context) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case c.failure != nil:
		return c.failure
	case c.members.broken != nil:
		return round.ErrReset
	case c.round.idle > max(c.members.wait, 4*c.members.silence):
		return c.stalled()
	}
	return c.members.overdue()
}

// stalled names the site at which a round is stuck although every site answers its heartbeats.
func (c *coordinator) stalled() error {
	sites := c.members.ring
	stuck := slices.IndexFunc(sites, func(p *peer) bool {
		return p.reached < c.round.number || c.round.kind != protocol.Lap && p.answered < c.round.number
	})
	if stuck < 0 {
		stuck = len(sites) - 1
	}
	return &round.LostError{
		Sites: []string{sites[stuck].name},
		Cause: fmt.Sprintf("is running, but for %v the job's messages have not got through; check the broker's permissions",
			time.Duration(c.round.idle)*c.Timing.Heartbeat),
	}
}

// play sends a round's message and waits for its answers, which it leaves with the peers.
func (c *coordinator) play(ctx context.Context, r activeRound) error {
	if err := c.obstacle(ctx); err != nil {
		return err
	}
	sites := c.members.ring
	for _, p := range sites {
		p.failure = nil
	}
	receivers := sites
	if r.kind == protocol.Lap {
		receivers = sites[:1]
	}
	r.number, r.active, r.awaited = c.round.number+1, true, len(receivers)
	c.round = r
	c.rounds++
	for _, p := range receivers {
		p.link.send(r.kind, r.number, r.message, windowAmong(len(receivers)))
	}
	err := c.await(ctx, func() (bool, error) { return c.round.awaited == 0, nil })
	c.round.active, c.round.idle = false, 0
	for _, p := range receivers {
		p.link.abandon()
	}
	switch {
	case err != nil:
		// The Ping tells the sites to stop computing.
		c.pingAll()
	case len(c.members.ring) != len(sites):
		err = round.ErrReset
	}
	return err
}

func (c *coordinator) siteErrors() error {
	var failures []error
	for _, p := range c.members.ring {
		if p.failure != nil {
			failures = append(failures, &round.SiteError{Site: p.name, Err: p.failure})
		}
	}
	return errors.Join(failures...)
}

func (c *coordinator) receiveData(msg *nats.Msg) {
	frame, err := protocol.Decode(msg.Data)
	if err != nil {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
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
	if !r.active || r.awaited == 0 || next.round != r.number {
		p.link.skip()
		return
	}
	r.idle = 0
	if c.expects(p, next) {
		c.take(p, next)
		if !next.last() {
			return
		}
	} else {
		p.link.skip()
		p.failure = errMalformed
	}
	p.answered = r.number
	if r.awaited--; r.awaited == 0 {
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
	return next.length == r.replyLength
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
