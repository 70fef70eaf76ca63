// Package protocol is the wire format of ringsolve: frames, the NATS subjects that they
// travel on, and the permissions that make those subjects trustworthy. It does no I/O.
package protocol

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"time"
)

// Version is the version of the protocol. Parties of different versions refuse each other.
const Version = 1

// HeaderSize is the length of a frame without its body.
const HeaderSize = 37

// MaxWords is the greatest length of a message, in 8-byte words: 2 GiB.
const MaxWords = 1 << 28

// Every version begins its frames with the magic and the version byte.
const (
	magic      = "RS"
	checksumAt = HeaderSize - 4
)

// Kind says what a frame is for.
type Kind uint8

// Kinds of frame. From Open on, a frame is one chunk of a message.
const (
	Ping    Kind = iota + 1 // the coordinator's heartbeat, with its key for the epoch
	Pong                    // a site's answer, with its own key
	End                     // the job is over
	Arrive                  // a worker has started
	Claim                   // a worker asks whether an older one has its name
	Taken                   // the older one's answer
	Want                    // a round has stalled: repeat its message from Offset
	Ack                     // the message has arrived up to Offset
	Open                    // the ring and the problem
	Sum                     // a call for all sites at once
	Lap                     // a call, with the point and the running total
	Widen                   // a request for blocks of the last total in the full-range format
	Reply                   // a site's answer to a round
	Failure                 // a site's errors, in place of its answer
)

// Flags qualify a frame.
type Flags uint8

// The flags.
const (
	// Secure marks the Ping of a job that is sealed and masked.
	Secure Flags = 1 << iota
	// NeedsAck marks a chunk whose sender waits for an Ack before it sends the rest.
	NeedsAck
	// Repeated marks a chunk sent in answer to a Want, and the Ack of such a chunk.
	Repeated

	knownFlags = Secure | NeedsAck | Repeated
)

// Frame is the payload of one NATS message. Its job and its sender are in the [Subject].
type Frame struct {
	Kind  Kind
	Flags Flags
	// Epoch counts the openings of the job, and Round the rounds since the last.
	Epoch uint32
	Round uint64
	// Offset is the place of a chunk in its message, and Length the size of that message, in words.
	Offset, Length uint32
	// Busy is the time that a site has spent serving the job.
	Busy time.Duration
	Body []byte
}

// ErrMalformed reports bytes that are not a frame.
var ErrMalformed = errors.New("malformed frame")

// VersionError reports a frame of another version of the protocol.
type VersionError struct {
	Version int
}

func (e *VersionError) Error() string {
	return fmt.Sprintf("frame of protocol version %d, not %d", e.Version, Version)
}

// IsChunk reports whether frames of kind k are chunks of a message.
func (k Kind) IsChunk() bool { return k >= Open }

// Append appends the encoded frame to dst. A chunk's body may be left out and appended afterwards.
func (f *Frame) Append(dst []byte) []byte {
	start := len(dst)
	dst = append(dst, magic[0], magic[1], Version, byte(f.Kind), byte(f.Flags))
	dst = binary.LittleEndian.AppendUint32(dst, f.Epoch)
	dst = binary.LittleEndian.AppendUint64(dst, f.Round)
	dst = binary.LittleEndian.AppendUint32(dst, f.Offset)
	dst = binary.LittleEndian.AppendUint32(dst, f.Length)
	dst = binary.LittleEndian.AppendUint64(dst, uint64(f.Busy))
	dst = binary.LittleEndian.AppendUint32(dst, f.checksum(dst[start:]))
	return append(dst, f.Body...)
}

// Decode reads a frame, whose Body then shares memory with data.
// The error is [ErrMalformed] or a [*VersionError].
func Decode(data []byte) (Frame, error) {
	if len(data) <= len(magic) || string(data[:len(magic)]) != magic {
		return Frame{}, ErrMalformed
	}
	if data[2] != Version {
		return Frame{}, &VersionError{Version: int(data[2])}
	}
	if len(data) < HeaderSize {
		return Frame{}, ErrMalformed
	}
	f := Frame{
		Kind:   Kind(data[3]),
		Flags:  Flags(data[4]),
		Epoch:  binary.LittleEndian.Uint32(data[5:]),
		Round:  binary.LittleEndian.Uint64(data[9:]),
		Offset: binary.LittleEndian.Uint32(data[17:]),
		Length: binary.LittleEndian.Uint32(data[21:]),
		Busy:   time.Duration(binary.LittleEndian.Uint64(data[25:])),
		Body:   data[HeaderSize:],
	}
	if !f.valid() || binary.LittleEndian.Uint32(data[checksumAt:]) != f.checksum(data[:checksumAt]) {
		return Frame{}, ErrMalformed
	}
	return f, nil
}

func (f *Frame) valid() bool {
	return Ping <= f.Kind && f.Kind <= Failure && f.Flags&^knownFlags == 0 && f.Busy >= 0 &&
		f.Length <= MaxWords && f.Offset <= MaxWords && (!f.Kind.IsChunk() || f.Offset <= f.Length)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// checksum leaves out the body of a chunk, which its seal protects.
func (f *Frame) checksum(header []byte) uint32 {
	sum := crc32.Checksum(header, castagnoli)
	if f.Kind.IsChunk() {
		return sum
	}
	return crc32.Update(sum, castagnoli, f.Body)
}
