package transport

import (
	"bytes"
	"crypto/rand"
	"encoding/binary"
	"time"
)

// workerID tells apart the workers that have borne one name. The earlier started sorts first.
type workerID [16]byte

func newWorkerID(started time.Time) workerID {
	var id workerID
	binary.BigEndian.PutUint64(id[:], uint64(started.UnixNano()))
	copy(id[8:], rand.Text())
	return id
}

type standing int

const (
	starting standing = iota
	serving
	standingBy
)

// claim decides which of the workers that bear one name serves. One that is already serving
// keeps the name; of two that both are, as after a partition, the earlier started does.
// The other stands by, and takes over if the first falls silent.
type claim struct {
	id       workerID
	standing standing
	// silence is the ticks after which a rival counts as gone, and quiet those since it spoke.
	silence, quiet int
	// challenged counts down the ticks for which a worker that asked for the name counts as still there.
	challenged int
	// unreported is set when one of revision 0 has asked. It asks only once, so it counts until a job has been told.
	unreported bool
}

// asked takes another worker's request for the name, which it repeats while it stands by.
func (c *claim) asked(rival workerID, revision uint8) {
	if rival != c.id && c.standing == serving {
		c.challenged, c.unreported = c.silence, c.unreported || revision == 0
	}
}

// contested reports whether another worker has, or wants, the name.
func (c *claim) contested() bool { return c.standing == standingBy || c.challenged > 0 || c.unreported }

// heard takes another worker's word that it is serving.
func (c *claim) heard(rival workerID) {
	if rival == c.id || c.standing == serving && bytes.Compare(c.id[:], rival[:]) < 0 {
		return
	}
	c.standing, c.quiet = standingBy, 0
}

// unopposed ends the wait for objections.
func (c *claim) unopposed() {
	if c.standing == starting {
		c.standing = serving
	}
}

func (c *claim) tick() {
	c.quiet, c.challenged = c.quiet+1, max(0, c.challenged-1)
	if c.standing == standingBy && c.quiet > c.silence {
		c.standing = serving
	}
}
