package transport

import (
	"encoding/json"
	"errors"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

var errMalformed = errors.New("a message of the round is malformed")

// request is a Sum or Lap message: the op, the lengths of the arguments, the point and the
// total, the arguments, and in a Lap the baton. Its slices are views of the message.
type request struct {
	call            round.Call
	points, entries int
	baton           []uint64
}

const requestCounts = 3

// encodeRequest reuses dst, and leaves a zeroed baton of the given length at its end.
func encodeRequest(dst []uint64, call round.Call, points, entries, batonLength int) []uint64 {
	dst = append(wordbuf.AppendText(dst[:0], []byte(call.Op)), uint64(len(call.Args)), uint64(points), uint64(entries))
	start, size := len(dst), len(call.Args)+batonLength
	dst = slices.Grow(dst, size)[:start+size]
	clear(dst[start+copy(wordbuf.Floats(dst[start:]), call.Args):])
	return dst
}

func decodeRequest(message []uint64) (request, error) {
	op, rest, ok := wordbuf.CutText(message)
	if !ok || len(rest) < requestCounts {
		return request{}, errMalformed
	}
	args, points, entries, rest := rest[0], rest[1], rest[2], rest[requestCounts:]
	if args > uint64(len(rest)) || points > protocol.MaxWords || entries > protocol.MaxWords {
		return request{}, errMalformed
	}
	return request{
		call:   round.Call{Op: string(op), Args: wordbuf.Floats(rest[:args])},
		points: int(points), entries: int(entries), baton: rest[args:],
	}, nil
}

// baton is the part of a Lap that the sites change, and that the last of them returns.
type baton struct {
	point []float64
	// relayed counts the bytes that sites have passed to each other.
	relayed *uint64
	// busy is each site's time, in nanoseconds.
	busy []uint64
	// carried is the running sum of the masked shares, or without masks every site's part.
	carried []uint64
}

func batonLength(points, entries, sites int, masked bool) int {
	carried := shareLength(entries, masked)
	if !masked {
		carried *= sites
	}
	return points + 1 + sites + carried
}

func viewBaton(w []uint64, points, sites int) baton {
	return baton{
		point: wordbuf.Floats(w[:points]), relayed: &w[points], busy: w[points+1:][:sites], carried: w[points+1+sites:],
	}
}

// shareLength returns the words in which a site sends its part of a total.
func shareLength(entries int, masked bool) int {
	if masked {
		return secagg.FormatFor(entries).Words(entries)
	}
	return entries
}

// remoteError is a Failure message: an error as it may leave a site.
// The JSON form of a usererr.Error leaves out its private detail.
type remoteError struct {
	Text   string           `json:"text"`
	Faults []*usererr.Error `json:"faults,omitempty"`
}

func (e *remoteError) Error() string { return e.Text }

func (e *remoteError) Unwrap() []error {
	var faults []error
	for _, bad := range e.Faults {
		if bad != nil {
			faults = append(faults, bad)
		}
	}
	return faults
}

func encodeFailure(err error) []uint64 {
	text, _ := json.Marshal(remoteError{Text: err.Error(), Faults: usererr.All(err)}) // strings and numbers only
	return wordbuf.AppendText(nil, text)
}

func decodeFailure(message []uint64) error {
	text, _, _ := wordbuf.CutText(message)
	failure := new(remoteError)
	if json.Unmarshal(text, failure) != nil {
		return errMalformed
	}
	return failure
}
