package transport

import (
	"hash/crc32"
	"math/bits"
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// maxProbeGap is the most heartbeats between Probes. They come ever less often, so as not to add to a queue.
const maxProbeGap = 8

// headerSize is the bytes of a frame before its body.
const headerSize = protocol.Overhead - crc32.Size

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

	sending    outgoing
	receiving  incoming
	throughput throughput
	header     [protocol.Overhead]byte
}

// outgoing is a message, which must stay unchanged until the next send or abandon.
type outgoing struct {
	kind    protocol.Kind
	round   uint64
	message []uint64
	bounds  bounds
	// withheld is the words at the end that may still change, and are not sent yet.
	withheld int

	sent, acked int
	attempt     uint8
	// paced reports that the message has not fitted the window, so that each chunk is acknowledged.
	paced bool
	// moved reports progress since the last tick, and still counts the ticks without.
	moved bool
	still int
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

// send starts on a message.
func (l *link) send(message outgoing) {
	l.sending = message
	l.fillWindow()
}

// withhold sends all of the message but for so many words at its end.
func (l *link) withhold(words int) {
	l.sending.withheld = words
	l.fillWindow()
}

// abandon stops sending.
func (l *link) abandon() { l.sending = outgoing{} }

// skip declines the rest of the message that is being received.
func (l *link) skip() { l.receiving.received = l.receiving.length }

func (l *link) fillWindow() {
	s := &l.sending
	window := l.throughput.window(s.bounds)
	s.paced = s.paced || len(s.message) > window
	chunk := min(maxChunk, (int(l.out.MaxPayload())-protocol.Overhead-secagg.SealOverhead)/wordbuf.Size)
	frame := protocol.Frame{Kind: s.kind, Round: s.round, Length: uint32(len(s.message))}
	if s.paced {
		// Several chunks to a window keep the link busy while an Ack is on its way.
		chunk, frame.Flags = min(chunk, window, max(window/4, leastWindow)), protocol.NeedsAck
	}
	for s.sent < len(s.message) {
		end := min(s.sent+max(1, chunk), len(s.message))
		if end > s.acked+window || end > len(s.message)-s.withheld {
			break
		}
		frame.Offset, frame.Body = uint32(s.sent), wordbuf.Bytes(s.message[s.sent:end])
		l.publish(frame)
		s.sent, s.moved = end, true
	}
}

// tick measures the link, and asks after a message that has stood still for a whole heartbeat.
func (l *link) tick() {
	s := &l.sending
	if s.acked == s.sent {
		return
	}
	if s.paced || s.still > 0 { // an Ack is owed
		l.throughput.tick()
	}
	if s.moved {
		s.moved, s.still = false, 0
		return
	}
	s.still++
	if s.still%maxProbeGap == 0 || s.still < maxProbeGap && bits.OnesCount(uint(s.still)) == 1 {
		l.publish(protocol.Frame{
			Kind: protocol.Probe, Attempt: s.attempt, Round: s.round, Offset: uint32(s.sent), Length: uint32(len(s.message)),
		})
	}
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
	if s.paced && int(answer.Offset) > s.acked {
		// One Ack at most doubles the window: a late one may cover what a faster link was sent at once.
		l.throughput.delivered(min(int(answer.Offset)-s.acked, l.throughput.window(s.bounds)))
	}
	s.acked = max(s.acked, int(answer.Offset))
	s.sent = max(s.sent, s.acked)
	if answer.Kind == protocol.Want && answer.Attempt == s.attempt {
		s.sent = s.acked
		s.attempt++
	}
	l.fillWindow()
}

// frameBuffers are scratch space for one frame, which NATS copies as it publishes.
var frameBuffers = sync.Pool{New: func() any { return new([]byte) }}

func (l *link) publish(frame protocol.Frame) {
	buffer := frameBuffers.Get().(*[]byte)
	defer frameBuffers.Put(buffer)
	frame.Epoch = l.epoch
	encoded := slices.Grow((*buffer)[:0], protocol.Overhead+secagg.SealOverhead+len(frame.Body))
	if l.channel != nil && frame.Kind.IsChunk() {
		// The body is sealed into its place in the frame, so Append has nothing to move.
		frame.Body = l.channel.Seal(encoded[headerSize:headerSize], frame.Body, l.headerOf(frame))
	}
	*buffer = frame.Append(encoded)
	// A frame that cannot be published is a frame lost, which the next Probe finds out.
	if l.out.Publish(l.subject, *buffer) == nil {
		l.sentBytes(len(*buffer))
	}
}

// headerOf returns what a chunk's seal binds it to.
func (l *link) headerOf(frame protocol.Frame) []byte {
	frame.Body = nil
	return frame.Append(l.header[:0])
}
