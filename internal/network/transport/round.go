package transport

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// activeRound is one wait on the sites.
type activeRound struct {
	kind    protocol.Kind
	message []uint64
	// revisedKind, unless 0, and revisedMessage are what sites of revision 1 and later are sent instead.
	revisedKind    protocol.Kind
	revisedMessage []uint64
	// replyLength is the words of a whole Reply, or 0 if they are not known.
	replyLength int
	// sum, unless nil, takes the sites' shares as they arrive, so that none has to be kept.
	sum    []uint64
	format secagg.Format
	// root, unless nil, answers for all sites of the tree.
	root *peer
	// meanwhile, unless nil, is work to do without the lock while the sites do theirs.
	meanwhile func(number uint64)

	number uint64
	active bool
	// bounds are those of each request's window.
	bounds bounds
	// unasked are the sites of revision 0 that wait their turn, and unpaced counts those that have yet to answer.
	unasked []*peer
	unpaced int
	// awaited counts the answers still to come, and idle the ticks in which no site has worked.
	awaited, idle int
	failed        bool
	progress      progress
}

func (r *activeRound) requestFor(p *peer) (protocol.Kind, []uint64) {
	if r.revisedKind != 0 && p.revision > 0 {
		return r.revisedKind, r.revisedMessage
	}
	return r.kind, r.message
}

// over reports whether no more answers will come. After a failure, the root's never does.
func (r *activeRound) over() bool {
	return r.awaited == 0 || r.awaited == 1 && r.failed && r.root != nil && r.root.answered < r.number
}

// exchange is what passes between the coordinator and one site in a round.
type exchange struct {
	link    *link
	reply   []uint64
	failure error
	// replyLength is the words of the Reply that the site owes, if that is known.
	replyLength int
	// requestArrived and replyArrived are the words of each that are known to have arrived.
	requestArrived, replyArrived int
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
	stuck := slices.IndexFunc(sites, func(p *peer) bool { return p.reached < c.round.number })
	if stuck < 0 && c.round.kind != protocol.Lap {
		stuck = slices.IndexFunc(sites, func(p *peer) bool { return p.answered < c.round.number })
	}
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
	receivers := sites
	if r.kind == protocol.Lap {
		receivers = sites[:1]
	}
	r.number, r.active, r.awaited, r.bounds = c.round.number+1, true, len(receivers), among(len(receivers))
	c.round = r
	c.rounds++
	c.members.still = 0
	for place, p := range sites {
		c.expect(place, p)
	}
	for _, p := range receivers {
		if p.revision == 0 && r.kind != protocol.Lap {
			c.round.unasked = append(c.round.unasked, p)
		} else {
			c.request(p)
		}
	}
	c.requestInTurn()
	if r.meanwhile != nil {
		c.mu.Unlock()
		r.meanwhile(r.number)
		c.mu.Lock()
	}
	err := c.await(ctx, func() (bool, error) { return c.round.over(), nil })
	c.round.active, c.round.idle = false, 0
	for _, p := range receivers {
		p.link.abandon()
	}
	if c.round.awaited > 0 {
		// The Ping tells the sites to stop computing.
		c.pingAll()
	} else {
		for _, p := range sites {
			p.backlog = 0
		}
	}
	if err == nil && len(c.members.ring) != len(sites) {
		return round.ErrReset
	}
	return err
}

// expect notes what the round asks of the site at place, and of its link.
func (c *coordinator) expect(place int, p *peer) {
	r := &c.round
	p.failure, p.requestArrived, p.replyArrived, p.replyLength = nil, 0, 0, r.replyLength
	shares := 1
	switch {
	case r.kind == protocol.Lap && place < len(c.members.ring)-1:
		p.replyLength = 0
	case r.root != nil && p.revision > 0:
		shares += len(c.tree.children(place))
		if p != r.root {
			p.replyLength = 1
		}
	}
	_, request := r.requestFor(p)
	p.backlog = max(p.backlog, min(len(request), maxWindow)+shares*min(r.replyLength, maxWindow))
}

func (c *coordinator) request(p *peer) {
	kind, message := c.round.requestFor(p)
	p.link.send(outgoing{kind: kind, round: c.round.number, message: message, bounds: c.round.bounds})
}

// requestInTurn paces the sites of revision 0, which send their largest window at once whatever the link:
// it asks only as many at a time as the coordinator's link has shown that it can take.
func (c *coordinator) requestInTurn() {
	r := &c.round
	atOnce := max(1, c.inbound.window(bounds{firstFanWindow, maxFanWindow})/max(1, min(r.replyLength, r.bounds.most)))
	for ; len(r.unasked) > 0 && r.unpaced < atOnce; r.unasked = r.unasked[1:] {
		r.unpaced++
		c.request(r.unasked[0])
	}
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
