package transport

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// restartsTolerated is how often a site may restart within one Open, however long each try took.
const restartsTolerated = 3

// Open implements [round.Network]. It costs two round trips: one for the keys, one for the brief.
// If some sites refuse, it returns the others beside the error.
func (c *coordinator) Open(ctx context.Context, brief []byte) ([]round.Member, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	began := time.Now()
	restarts := map[*peer]int{}
	for {
		members, err := c.openEpoch(ctx, brief)
		if !errors.Is(err, round.ErrReset) {
			return members, err
		}
		p := c.members.broken
		if restarts[p]++; p.member && restarts[p] > restartsTolerated && time.Since(began) > c.Wait {
			return nil, &round.LostError{
				Sites: []string{p.name},
				Cause: fmt.Sprintf("kept restarting for %v as it opened the job; see its log", c.Wait),
			}
		}
	}
}

func (c *coordinator) openEpoch(ctx context.Context, brief []byte) ([]round.Member, error) {
	if err := c.gather(ctx); err != nil {
		return nil, err
	}
	o, err := c.connectRing()
	if err != nil {
		return nil, err
	}
	o.brief = brief
	o.signature = c.Identity.Sign(c.scope().coordinatorStatement(o))
	sites := c.members.ring
	err = c.play(ctx, activeRound{
		kind: protocol.Open, message: o.encode(protocol.Open),
		revisedKind: protocol.OpenExtended, revisedMessage: o.encode(protocol.OpenExtended),
	})
	if err != nil {
		return nil, err
	}
	var members []round.Member
	for _, p := range sites {
		if p.failure == nil {
			if reply, _, ok := wordbuf.CutText(p.reply[1:]); ok {
				members = append(members, round.Member{Name: p.name, Reply: slices.Clone(reply)})
				continue
			}
			p.failure = errMalformed
		}
		if c.members.optional(p) {
			c.members.reject(p, p.failure)
			c.port.tell(p.party, protocol.ControlLane, c.ID, protocol.Frame{Kind: protocol.End, Epoch: c.epoch})
		}
	}
	if err := c.siteErrors(); err != nil {
		return members, err
	}
	if c.members.broken != nil {
		return nil, round.ErrReset
	}
	c.members.confirm()
	c.opened = true
	return members, nil
}

// gather begins an epoch, and waits until every site of its ring has sent a fresh key.
func (c *coordinator) gather(ctx context.Context) error {
	c.epoch++
	c.key, c.senders, c.opened, c.round = secagg.NewKey(), nil, false, activeRound{}
	c.members.beginEpoch()
	c.pingAll()
	// Where any worker may take part, those already running are all given time to answer,
	// so that the ring does not depend on which was quickest.
	listening := c.epoch == 1 && c.members.acceptsJoiners()
	if listening {
		defer time.AfterFunc(c.Timing.grace(), func() { c.update(func() { listening = false }) }).Stop()
	}
	return c.await(ctx, func() (bool, error) {
		ready, err := c.members.gathered()
		return ready && !listening, err
	})
}

// connectRing fixes the ring for this epoch, and makes a link to each of its sites.
func (c *coordinator) connectRing() (opening, error) {
	c.members.fixed = true
	var o opening
	senders := map[string]*peer{}
	for _, p := range c.members.ring {
		p.link = &link{
			out: c.port, subject: c.port.to(p.party, protocol.DataLane, c.ID).String(), epoch: c.epoch,
			sentBytes: func(n int) { c.bytes += int64(n) },
		}
		if c.Secure {
			var err error
			if p.link.channel, err = c.key.Channel(p.key); err != nil {
				return opening{}, &round.SiteError{Site: p.name, Err: err}
			}
		}
		p.answered, p.reached = 0, 0
		senders[c.port.from(p.party, protocol.DataLane, c.ID).String()] = p
		o.sites = append(o.sites, openedSite{name: p.name, key: p.key, revision: p.revision, signature: p.signature})
	}
	c.senders, c.tree, c.unpad = senders, treeOf(o.sites), nil
	return o, nil
}
