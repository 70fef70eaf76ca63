package transport

import (
	"github.com/dustin/go-humanize"
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
)

// A large round's progress is shown once it has lasted slowRound heartbeats, and logged every reportEvery after.
const (
	slowRound   = 4
	reportEvery = 20
)

// progress counts the heartbeats of one round, to log its bytes now and again.
type progress struct {
	ticks    int
	reported int64
}

// tick reports whether a line is due.
func (p *progress) tick() bool {
	p.ticks++
	return p.ticks%reportEvery == slowRound
}

// report logs the bytes moved and due, unless they are few, or are all there, or have stood still.
func (p *progress) report(log *zap.Logger, round uint64, moved, due int64) {
	if due > firstWindow*wordbuf.Size && moved < due && moved != p.reported {
		p.reported = moved
		log.Info("transferring: "+humanize.Bytes(uint64(moved))+" of "+humanize.Bytes(uint64(due)),
			zap.Uint64("round", round), zap.Int64("bytes", moved), zap.Int64("of_bytes", due))
	}
}

// transfer returns the bytes of the current round's request and answer that have reached and left a site, and their total.
func (c *coordinator) transfer(p *peer) (moved, due int64) {
	_, request := c.round.requestFor(p)
	moved = int64(min(p.requestArrived, len(request)) + min(p.replyArrived, p.replyLength))
	return moved * wordbuf.Size, int64(len(request)+p.replyLength) * wordbuf.Size
}

func (c *coordinator) reportProgress() {
	if !c.round.active || !c.round.progress.tick() {
		return
	}
	var moved, due int64
	for _, p := range c.members.ring {
		siteMoved, siteDue := c.transfer(p)
		moved, due = moved+siteMoved, due+siteDue
	}
	c.round.progress.report(c.Log, c.round.number, moved, due)
}

func (j *workerJob) reportProgress(e *epoch) {
	if e.round <= e.over || !e.progress.tick() {
		return
	}
	var moved, due int64
	for _, l := range e.links {
		moved, due = moved+int64(l.sending.acked), due+int64(len(l.sending.message))
		if l.receiving.round == e.round {
			moved, due = moved+int64(l.receiving.received), due+int64(l.receiving.length)
		}
	}
	e.progress.report(j.log, e.round, moved*wordbuf.Size, due*wordbuf.Size)
}
