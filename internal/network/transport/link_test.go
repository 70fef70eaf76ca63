package transport

import (
	"bytes"
	"slices"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// queue is one direction of a network that moves only when told to. A chunk holds two words.
type queue struct {
	frames []protocol.Frame
	chunks int
}

func (q *queue) MaxPayload() int64 { return protocol.Overhead + secagg.SealOverhead + 2*wordbuf.Size }

func (q *queue) Publish(_ string, data []byte) error {
	frame, err := protocol.Decode(bytes.Clone(data))
	q.frames = append(q.frames, frame)
	if frame.Kind.IsChunk() {
		q.chunks++
	}
	return err
}

type transfer struct {
	forth, back      queue
	sender, receiver *link
	message, got     []uint64
	completions      int
}

func newTransfer(length, window int) *transfer {
	x := new(transfer)
	x.sender = &link{out: &x.forth, sentBytes: func(int) {}}
	x.receiver = &link{out: &x.back, sentBytes: func(int) {}}
	for i := range length {
		x.message = append(x.message, uint64(i+1))
	}
	x.sender.send(outgoing{kind: protocol.Sum, round: 1, message: x.message, bounds: bounds{window, window}})
	return x
}

func (x *transfer) tick(times int) {
	for range times {
		x.sender.tick()
	}
}

func (x *transfer) deliver() {
	for len(x.forth.frames) > 0 {
		for _, frame := range x.forth.frames {
			if p, ok := x.receiver.receive(frame); ok {
				if x.got = p.addTo(x.got); p.last() {
					x.completions++
				}
			}
		}
		x.forth.frames = nil
		for _, frame := range x.back.frames {
			x.sender.receive(frame)
		}
		x.back.frames = nil
	}
}

func (x *transfer) want(t *testing.T, chunks int) {
	t.Helper()
	x.deliver()
	if !slices.Equal(x.got, x.message) || x.completions != 1 || x.forth.chunks != chunks {
		t.Errorf("got %v, %d times, in %d chunks; want it once in %d", x.got, x.completions, x.forth.chunks, chunks)
	}
}

func TestASlowLinkRepeatsNothing(t *testing.T) {
	x := newTransfer(20, 6)
	x.tick(10)
	if x.forth.chunks != 3 {
		t.Errorf("%d chunks are on their way in a window of 3", x.forth.chunks)
	}
	x.want(t, 10)
}

func TestOneLossCausesOneRepetition(t *testing.T) {
	x := newTransfer(6, 100)
	x.forth.frames = slices.Delete(x.forth.frames, 1, 2)
	x.tick(10)
	x.want(t, 3+2)
}

func TestRepeatedAndStaleChunksAreIgnored(t *testing.T) {
	x := newTransfer(4, 100)
	first := x.forth.frames[0]
	otherEpoch, overlong, ragged := first, first, first
	otherEpoch.Epoch, otherEpoch.Body = 7, make([]byte, 16)
	overlong.Body, ragged.Body = make([]byte, 40), make([]byte, 9)
	x.forth.frames = slices.Concat([]protocol.Frame{otherEpoch, overlong, ragged, first}, x.forth.frames, x.forth.frames)
	x.want(t, 2)
}

func TestProbesStopOnceAnswered(t *testing.T) {
	x := newTransfer(4, 100)
	x.tick(2)
	x.want(t, 2)
	if x.tick(5); len(x.forth.frames) > 0 {
		t.Errorf("still sending %+v", x.forth.frames)
	}
}

func TestAWindowFollowsItsLink(t *testing.T) {
	var forth, back roomy
	sender, receiver := &link{out: &forth, sentBytes: func(int) {}}, &link{out: &back, sentBytes: func(int) {}}
	sender.send(outgoing{kind: protocol.Sum, round: 1, message: make([]uint64, 40*maxWindow), bounds: alone})
	// The link carries so many words a heartbeat, and Acks take no time.
	queuedAfter := func(ticks, rate int) int {
		for credit := 0; ticks > 0; ticks-- {
			for credit += rate; len(forth.frames) > 0 && credit >= len(forth.frames[0].Body)/wordbuf.Size; {
				frame := forth.frames[0]
				forth.frames, credit = forth.frames[1:], credit-len(frame.Body)/wordbuf.Size
				receiver.receive(frame)
				for _, ack := range back.frames {
					sender.receive(ack)
				}
				back.frames = nil
			}
			sender.tick()
		}
		return sender.sending.sent - sender.sending.acked
	}
	const slowest = slowestRate / 2
	for range 20 {
		if queued := drainTime(queuedAfter(1, slowest)); queued > 3*time.Second {
			t.Fatalf("%v are queued on the slowest link", queued)
		}
	}
	if queued := queuedAfter(1, 10*maxWindow); queued < maxWindow-maxChunk {
		t.Errorf("only %d words are on their way on a fast link", queued)
	}
	if queued := drainTime(queuedAfter(100, slowest)); queued > 3*time.Second || queued == 0 {
		t.Errorf("%v are queued once the link has narrowed again", queued)
	}
}

// roomy is a queue with the usual limit on a payload.
type roomy struct{ queue }

func (*roomy) MaxPayload() int64 { return 1 << 20 }
