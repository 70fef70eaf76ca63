package transport

import (
	"sync"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// Sizes in words.
const (
	// maxChunk is small enough that a slow link shows signs of life between chunks.
	maxChunk = 128 << 10 / wordbuf.Size
	// maxWindow is how much of a message may be on its way, ahead of the heartbeats behind it.
	maxWindow = 1 << 20 / wordbuf.Size
	// fanWindow is shared by all sites when they talk with the coordinator at once.
	// It stays well below the 64 MiB backlog at which NATS gives up on a reader.
	fanWindow = 16 << 20 / wordbuf.Size
)

func windowAmong(sites int) int { return min(maxWindow, fanWindow/sites) }

// link carries messages to and from one peer in one epoch, at most one each way in a round.
// It hands each word to the receiver once and in order, whatever the network does to frames.
//
// A message that fits the window is not acknowledged: the next round shows that it arrived.
// If none comes, the sender asks with a Probe, which queues behind the chunks. So a slow
// link is never taken for a lossy one, and nothing is repeated unless it was lost.
type link struct {
	out     publisher
	subject string
	epoch   uint32
	// channel is nil in a job that is not secure.
	channel *secagg.Channel
	// sentBytes is told the length of each frame sent.
	sentBytes func(int)

	sending   outgoing
	receiving incoming
	header    [protocol.Overhead]byte
}

type outgoing struct {
	kind        protocol.Kind
	round       uint64
	message     []uint64
	window      int
	sent, acked int
	attempt     uint8
	// moved reports progress since the last tick.
	moved bool
}

type incoming struct {
	kind             protocol.Kind
	round            uint64
	length, received int
}

// piece is the next part of a message. Its offset and its message's length are in words.
type piece struct {
	kind           protocol.Kind
	round          uint64
	offset, length int
	data           []byte
}

func (p *piece) last() bool { return p.offset+len(p.data)/wordbuf.Size == p.length }

// addTo copies the piece into its message, which reuses the memory of the last one.
func (p *piece) addTo(message []uint64) []uint64 {
	message = wordbuf.Resize(message, p.length)
	wordbuf.Read(message[p.offset:], p.data)
	return message
}

// send starts on a message, which must stay unchanged until the next send or abandon.
func (l *link) send(kind protocol.Kind, round uint64, message []uint64, window int) {
	l.sending = outgoing{kind: kind, round: round, message: message, window: window}
	l.fillWindow()
}

// abandon stops sending.
func (l *link) abandon() { l.sending = outgoing{} }

// skip declines the rest of the message that is being received.
func (l *link) skip() { l.receiving.received = l.receiving.length }

func (l *link) fillWindow() {
	s := &l.sending
	room := (int(l.out.MaxPayload()) - protocol.Overhead - secagg.SealOverhead) / wordbuf.Size
	chunk := max(1, min(maxChunk, s.window/2, room))
	frame := protocol.Frame{Kind: s.kind, Round: s.round, Length: uint32(len(s.message))}
	if len(s.message) > s.window {
		frame.Flags = protocol.NeedsAck
	}
	for s.sent < len(s.message) {
		end := min(s.sent+chunk, len(s.message))
		if end > s.acked+s.window {
			break
		}
		frame.Offset, frame.Body = uint32(s.sent), wordbuf.Bytes(s.message[s.sent:end])
		l.publish(frame)
		s.sent, s.moved = end, true
	}
}

// tick asks after a message that has stood still for a whole heartbeat.
func (l *link) tick() {
	s := &l.sending
	if !s.moved && s.acked < len(s.message) {
		l.publish(protocol.Frame{
			Kind: protocol.Probe, Attempt: s.attempt, Round: s.round, Offset: uint32(s.sent), Length: uint32(len(s.message)),
		})
	}
	s.moved = false
}

// receive takes any frame from the peer, and returns the piece of a message that it adds, if any.
func (l *link) receive(frame protocol.Frame) (piece, bool) {
	switch {
	case frame.Epoch != l.epoch:
	case frame.Kind.IsChunk():
		return l.receiveChunk(frame)
	case frame.Kind == protocol.Probe:
		l.answerProbe(frame)
	case frame.Kind == protocol.Ack || frame.Kind == protocol.Want:
		l.advance(frame)
	}
	return piece{}, false
}

func (l *link) receiveChunk(frame protocol.Frame) (piece, bool) {
	next := l.receiving
	if frame.Round > next.round {
		next = incoming{kind: frame.Kind, round: frame.Round, length: int(frame.Length)}
	}
	p := piece{kind: frame.Kind, round: frame.Round, offset: int(frame.Offset), length: int(frame.Length), data: frame.Body}
	if next != (incoming{kind: p.kind, round: p.round, length: p.length, received: p.offset}) {
		return piece{}, false
	}
	if l.channel != nil {
		p.data, _ = l.channel.Open(frame.Body, l.headerOf(frame))
	}
	next.received += len(p.data) / wordbuf.Size
	if len(p.data) == 0 || len(p.data)%wordbuf.Size != 0 || next.received > next.length {
		return piece{}, false
	}
	l.receiving = next
	if frame.Flags&protocol.NeedsAck != 0 {
		l.publish(protocol.Frame{Kind: protocol.Ack, Round: p.round, Offset: uint32(next.received), Length: frame.Length})
	}
	return p, true
}

func (l *link) answerProbe(probe protocol.Frame) {
	answer := protocol.Frame{Kind: protocol.Ack, Attempt: probe.Attempt, Round: probe.Round, Length: probe.Length}
	switch {
	case probe.Round < l.receiving.round:
		answer.Offset = probe.Length
	case probe.Round == l.receiving.round:
		answer.Offset = uint32(l.receiving.received)
	}
	if answer.Offset < probe.Offset {
		answer.Kind = protocol.Want
	}
	l.publish(answer)
}

func (l *link) advance(answer protocol.Frame) {
	s := &l.sending
	if answer.Round != s.round || int(answer.Length) != len(s.message) {
		return
	}
	s.acked = max(s.acked, int(answer.Offset))
	s.sent = max(s.sent, s.acked)
	if answer.Kind == protocol.Want && answer.Attempt == s.attempt {
		s.sent = s.acked
		s.attempt++
	}
	l.fillWindow()
}

// frameBuffer is the scratch space for one frame, which NATS copies as it publishes.
type frameBuffer struct{ sealed, encoded []byte }

var frameBuffers = sync.Pool{New: func() any { return new(frameBuffer) }}

func (l *link) publish(frame protocol.Frame) {
	buffer := frameBuffers.Get().(*frameBuffer)
	defer frameBuffers.Put(buffer)
	frame.Epoch = l.epoch
	if l.channel != nil && frame.Kind.IsChunk() {
		buffer.sealed = l.channel.Seal(buffer.sealed[:0], frame.Body, l.headerOf(frame))
		frame.Body = buffer.sealed
	}
	buffer.encoded = frame.Append(buffer.encoded[:0])
	// A frame that cannot be published is a frame lost, which the next Probe finds out.
	if l.out.Publish(l.subject, buffer.encoded) == nil {
		l.sentBytes(len(buffer.encoded))
	}
}

// headerOf returns what a chunk's seal binds it to.
func (l *link) headerOf(frame protocol.Frame) []byte {
	frame.Body = nil
	return frame.Append(l.header[:0])
}
