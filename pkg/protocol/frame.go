// Package protocol is the wire format of ringsolve: frames, the NATS subjects that they
// travel on, and the permissions that make those subjects trustworthy. It does no I/O.
package protocol

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
)

// Version is the version of the protocol. Parties of different versions refuse each other.
const Version = 1

// Revision counts the additions to this version. Parties of different revisions work together:
// a Ping or a Pong gives its sender's in Attempt, and neither is sent what it does not know.
const Revision = 1

// Overhead is the length of a frame without its body.
const Overhead = headerSize + checksumSize

// MaxWords is the greatest length of a message, in 8-byte words: 2 GiB.
const MaxWords = 1 << 28

// Every version begins its frames with the magic and the version byte, and ends them with
// the checksum, so that another version is never confused with damage.
const (
	magic        = "RS"
	headerSize   = 26
	checksumSize = 4
)

// Kind says what a frame is for.
type Kind uint8

// Kinds of frame. From Open on, a frame is one chunk of a message.
const (
	Ping    Kind = iota + 1 // the coordinator's heartbeat, with its key for the epoch
	Pong                    // a site's answer, with its own key
	Refuse                  // a site's answer to a job that it will not join
	End                     // the job is over
	Arrive                  // a worker has started
	Claim                   // a worker asks whether another has its name
	Taken                   // a worker is serving under the name
	Probe                   // the message has been sent up to Offset: did it arrive?
	Ack                     // the message has arrived up to Offset
	Want                    // the message must be repeated from Offset
	Open                    // the ring and the problem
	Sum                     // a call for all sites at once
	Lap                     // a call, with the point and the running total
	Widen                   // a request for blocks of the last total in the full-range format
	Reply                   // a site's answer to a round
	Failure                 // a site's errors, in place of its answer
)

// Kinds of frame that revision 1 added. Each is one chunk of a message.
const (
	OpenExtended Kind = Failure + 1 + iota // an Open with each site's revision, and with signatures
	TreeSum                                // a Sum whose answers are added on their way
	TreeWiden                              // a Widen whose answers are added on their way

	lastKind = TreeWiden
)

// IsChunk reports whether frames of kind k are chunks of a message.
func (k Kind) IsChunk() bool { return k >= Open }

// Flags qualify a frame.
type Flags uint8

// The flags.
const (
	// Secure marks the Ping of a job that is sealed and masked.
	Secure Flags = 1 << iota
	// Working marks the Pong of a site that has computed or received something since its last.
	Working
	// NeedsAck marks a chunk of a message too long to be sent all at once.
	NeedsAck

	knownFlags = Secure | Working | NeedsAck
)

// Frame is the payload of one NATS message. Its job and its sender are in the [Subject].
type Frame struct {
	Kind  Kind
	Flags Flags
	// Attempt pairs a Want with its Probe, so that one loss causes one repetition.
	// On the other lanes it is the sender's [Revision].
	Attempt uint8
	// Epoch counts the openings of the job, and Round the rounds since the last.
	Epoch uint32
	Round uint64
	// Offset is a place in a message, and Length the size of that message, in words.
	Offset, Length uint32
	Body           []byte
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

// Append appends the encoded frame to dst.
func (f *Frame) Append(dst []byte) []byte {
	start := len(dst)
	dst = append(dst, magic[0], magic[1], Version, byte(f.Kind), byte(f.Flags), f.Attempt)
	dst = binary.LittleEndian.AppendUint32(dst, f.Epoch)
	dst = binary.LittleEndian.AppendUint64(dst, f.Round)
	dst = binary.LittleEndian.AppendUint32(dst, f.Offset)
	dst = binary.LittleEndian.AppendUint32(dst, f.Length)
	dst = append(dst, f.Body...)
	return binary.LittleEndian.AppendUint32(dst, crc32.ChecksumIEEE(dst[start:]))
}

// Decode reads a frame, whose Body then shares memory with data.
// The error is [ErrMalformed] or a [*VersionError].
func Decode(data []byte) (Frame, error) {
	end := len(data) - checksumSize
	if end <= len(magic) || string(data[:len(magic)]) != magic ||
		binary.LittleEndian.Uint32(data[end:]) != crc32.ChecksumIEEE(data[:end]) {
		return Frame{}, ErrMalformed
	}
	if data[2] != Version {
		return Frame{}, &VersionError{Version: int(data[2])}
	}
	if end < headerSize {
		return Frame{}, ErrMalformed
	}
	f := Frame{
		Kind:    Kind(data[3]),
		Flags:   Flags(data[4]),
		Attempt: data[5],
		Epoch:   binary.LittleEndian.Uint32(data[6:]),
		Round:   binary.LittleEndian.Uint64(data[10:]),
		Offset:  binary.LittleEndian.Uint32(data[18:]),
		Length:  binary.LittleEndian.Uint32(data[22:]),
		Body:    data[headerSize:end],
	}
	if f.Kind < Ping || f.Kind > lastKind || f.Flags&^knownFlags != 0 || f.Length > MaxWords || f.Offset > f.Length {
		return Frame{}, ErrMalformed
	}
	return f, nil
}
