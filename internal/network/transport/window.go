package transport

import (
	"time"

	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
)

// Sizes in words.
const (
	// slowestRate is the words a second of the narrowest link that must work: 256 kbit/s.
	slowestRate = 256_000 / 8 / wordbuf.Size
	// maxChunk bounds a frame, behind which everything else on a link waits.
	maxChunk = 128 << 10 / wordbuf.Size
	// maxWindow is how much of a message may ever be on its way.
	maxWindow = 1 << 20 / wordbuf.Size
	// firstWindow may be sent before anything is known of a link. It takes the slowest a second.
	firstWindow = 32 << 10 / wordbuf.Size
	// leastWindow keeps a chunk much longer than its headers.
	leastWindow = 1 << 10 / wordbuf.Size

	// firstFanWindow and maxFanWindow are shared by all sites when they talk with the coordinator at once.
	// The first takes the slowest link less than the 10 s, and the other is less than the 64 MiB,
	// of backlog at which NATS gives up on a reader.
	firstFanWindow = 4 * firstWindow
	maxFanWindow   = 16 * maxWindow
)

// drainTime returns how long so many words take on the slowest link.
func drainTime(words int) time.Duration { return time.Duration(words) * time.Second / slowestRate }

// bounds are the least and the most of a window.
type bounds struct{ least, most int }

var (
	// alone is for the only message on its way to a party, and amongSiblings for one from a child in the tree.
	alone         = bounds{firstWindow, maxWindow}
	amongSiblings = bounds{firstWindow / treeFanIn, maxWindow}
)

// among returns the bounds for one of so many sites that talk with the coordinator at once.
func among(sites int) bounds {
	return bounds{max(leastWindow, min(firstWindow, firstFanWindow/sites)), min(maxWindow, maxFanWindow/sites)}
}

// throughput is the words delivered in the last three heartbeats during which some were on their way.
// A window of that size doubles with each round trip on a fast link, like TCP's slow start, and on a
// slow one keeps the queue to about that time, however many senders share the link.
type throughput [3]int

func (t *throughput) window(b bounds) int { return min(b.most, b.least+t[0]+t[1]+t[2]) }

func (t *throughput) delivered(words int) { t[0] = min(t[0]+words, maxFanWindow) }

func (t *throughput) tick() { *t = throughput{0, t[0], t[1]} }
