package transport

import (
	"context"
	"slices"
	"time"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// maxWidened is the most blocks that one Widen asks for: 17 MiB from each site.
const maxWidened = 1024

// buffers are reused from round to round.
type buffers struct {
	message, sum, pads, chunk []uint64
	parts                     [][]float64
}

// Sum implements [round.Ring].
func (c *coordinator) Sum(ctx context.Context, call round.Call, total []float64) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.message = encodeRequest(c.message, call, 0, len(total), 0)
	r := activeRound{kind: protocol.Sum, message: c.message, replyLength: 1 + shareLength(len(total), c.Secure)}
	if c.Secure {
		r.format = secagg.FormatFor(len(total))
		if err := c.addShares(ctx, r); err != nil {
			return err
		}
		return c.unmask(ctx, total, c.sum)
	}
	if err := c.ask(ctx, r); err != nil {
		return err
	}
	c.addParts(total, func(i int) []uint64 { return c.members.ring[i].reply[1:] })
	return nil
}

// Lap implements [round.Ring]. After an error, point is unchanged.
func (c *coordinator) Lap(ctx context.Context, call round.Call, point, total []float64) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	sites := c.members.ring
	length := batonLength(len(point), len(total), len(sites), c.Secure)
	if err := checkMessageSize(length); err != nil {
		return err
	}
	c.message = encodeRequest(c.message, call, len(point), len(total), length)
	sent := viewBaton(c.message[len(c.message)-length:], len(point), len(sites))
	copy(sent.point, point)
	if c.Secure {
		// Without a pad, the masks of the running sum would cancel at the last site.
		secagg.Randomize(sent.carried)
	}
	if err := c.ask(ctx, activeRound{kind: protocol.Lap, message: c.message, replyLength: length}); err != nil {
		return err
	}
	back := viewBaton(sites[len(sites)-1].reply, len(point), len(sites))
	c.bytes += int64(*back.relayed)
	for i, p := range sites {
		p.busy += time.Duration(back.busy[i])
	}
	if c.Secure {
		secagg.FormatFor(len(total)).Subtract(back.carried, sent.carried)
		if err := c.unmask(ctx, total, back.carried); err != nil {
			return err
		}
	} else {
		c.addParts(total, func(i int) []uint64 { return back.carried[i*len(total):][:len(total)] })
	}
	copy(point, back.point)
	return nil
}

// ask plays a round of a job that is open, and returns the sites' errors as its own.
func (c *coordinator) ask(ctx context.Context, r activeRound) error {
	if !c.opened && c.failure == nil {
		return round.ErrReset
	}
	if err := checkMessageSize(max(len(r.message), r.replyLength)); err != nil {
		return err
	}
	if err := c.play(ctx, r); err != nil {
		return err
	}
	return c.siteErrors()
}

func checkMessageSize(length int) error {
	return checkRoundSize(length, protocol.MaxWords, "the protocol's")
}

func (c *coordinator) addParts(total []float64, part func(site int) []uint64) {
	c.parts = c.parts[:0]
	for i := range c.members.ring {
		c.parts = append(c.parts, wordbuf.Floats(part(i)))
	}
	round.AddExactly(total, c.parts)
}

// addShares plays a round whose replies are masked, and leaves their sum in c.sum.
func (c *coordinator) addShares(ctx context.Context, r activeRound) error {
	if err := checkMessageSize(r.replyLength); err != nil {
		return err
	}
	// The spare word keeps the sum of an empty total from being nil.
	c.sum = wordbuf.Resize(c.sum, r.replyLength)[:r.replyLength-1]
	clear(c.sum)
	r.sum = c.sum
	if c.opened && c.members.broken == nil && c.tree.saves(len(c.sum)) {
		return c.addByTree(ctx, r)
	}
	return c.ask(ctx, r)
}

// addByTree has the sites add their shares on the way, and takes off the pads that hid those from each other.
func (c *coordinator) addByTree(ctx context.Context, r activeRound) error {
	if c.unpad == nil {
		var padded []secagg.PublicKey
		for _, place := range c.tree[1:] {
			padded = append(padded, c.members.ring[place].key)
		}
		var err error
		if c.unpad, err = c.key.Unpad(padded); err != nil {
			return err
		}
	}
	r.root, r.revisedKind, r.revisedMessage = c.members.ring[c.tree[0]], protocol.TreeSum, r.message
	if r.kind == protocol.Widen {
		r.revisedKind = protocol.TreeWiden
	}
	r.meanwhile = func(number uint64) {
		c.pads = wordbuf.Resize(c.pads, len(r.sum))
		clear(c.pads)
		c.unpad.Mask(c.pads, r.format, secagg.Round{Number: number})
	}
	if err := c.ask(ctx, r); err != nil {
		return err
	}
	r.format.Add(r.sum, 0, c.pads)
	c.bytes += int64(len(c.tree)-1) * int64(len(r.sum)) * wordbuf.Size
	return nil
}

// unmask sets total from the sum of all shares, asking again for the blocks that did not fit.
func (c *coordinator) unmask(ctx context.Context, total []float64, sum []uint64) error {
	for blocks := range slices.Chunk(secagg.FormatFor(len(total)).Decode(total, sum), maxWidened) {
		r := activeRound{kind: protocol.Widen, format: secagg.Wide}
		entries := 0
		for _, block := range blocks {
			r.message = append(r.message, uint64(block))
			entries += len(secagg.Block(total, block))
		}
		r.replyLength = 1 + secagg.Wide.Words(entries)
		if err := c.addShares(ctx, r); err != nil {
			return err
		}
		wide := c.sum
		for _, block := range blocks {
			values := secagg.Block(total, block)
			length := secagg.Wide.Words(len(values))
			secagg.Wide.Decode(values, wide[:length])
			wide = wide[length:]
		}
	}
	return nil
}
