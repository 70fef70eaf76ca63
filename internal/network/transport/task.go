package transport

import (
	"context"
	"errors"
	"slices"
	"time"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// task is a round for a site to serve. Its request is the workerJob's message.
type task struct {
	ctx   context.Context
	epoch *epoch
	kind  protocol.Kind
	round uint64
}

// answer is what a site sends when it has served a round. The zero value sends nothing.
type answer struct {
	// to is nil for a masked Reply that goes by the tree, in the given format.
	to      *link
	format  secagg.Format
	kind    protocol.Kind
	message []uint64
	bounds  bounds
	// busy is the word of the message that takes the time spent.
	busy *uint64
}

// processStart lets a round be timed by the monotonic clock alone, which costs half of a time.Now.
var processStart = time.Now()

var errPanic = errors.New("the worker failed unexpectedly; the details are in its own log")

// survive turns a panic into an error. Its value may hold the site's data, so it stays in the log.
func (j *workerJob) survive(err *error) {
	if cause := recover(); cause != nil {
		j.log.Error("recovered from a panic", zap.Any("panic", cause), zap.Stack("stack"))
		*err = errPanic
	}
}

func (j *workerJob) perform(t task) answer {
	began := time.Since(processStart)
	out, err := j.dispatch(t)
	busy := time.Since(processStart) - began
	j.worker.Meter.Round(busy, err != nil)
	if err != nil {
		return j.failed(t, err)
	}
	if out.busy != nil {
		*out.busy = uint64(busy)
	}
	return out
}

func (j *workerJob) dispatch(t task) (out answer, err error) {
	defer j.survive(&err)
	switch t.kind {
	case protocol.Open, protocol.OpenExtended:
		return j.open(t)
	case protocol.Widen, protocol.TreeWiden:
		return j.widen(t)
	}
	r, err := decodeRequest(j.message)
	if err != nil {
		return answer{}, err
	}
	needed := len(j.message) + r.entries
	if t.epoch.masked {
		needed += shareLength(r.entries, true)
	}
	if err := j.checkSize(needed); err != nil {
		return answer{}, err
	}
	if t.kind == protocol.Lap {
		return j.lap(t, r)
	}
	j.reply = wordbuf.Resize(j.reply, 1+shareLength(r.entries, t.epoch.masked))
	if err := j.serve(t, r, nil, j.reply[1:]); err != nil {
		return answer{}, err
	}
	return t.replyWithShare(j.reply, secagg.FormatFor(r.entries)), nil
}

func (j *workerJob) failed(t task, err error) answer {
	j.part = j.part[:0]
	if t.ctx.Err() == nil {
		// Logs get shipped, so they hold no more than the coordinator is told.
		event := "could not serve a round"
		if slices.ContainsFunc(usererr.All(err), func(bad *usererr.Error) bool { return bad.Private != "" }) {
			event += "; `worker check --problem FILE` shows the private detail"
		}
		j.log.Warn(event, zap.Error(err))
	}
	return answer{to: t.epoch.coordinator, kind: protocol.Failure, message: encodeFailure(err), bounds: alone}
}

// replyWith answers the coordinator with a message whose first word is left for the time spent.
func (t task) replyWith(message []uint64) answer {
	return answer{
		to: t.epoch.coordinator, kind: protocol.Reply, message: message,
		bounds: among(t.epoch.position.sites), busy: &message[0],
	}
}

// replyWithShare is replyWith for a site's share of a total, which may have to go by the tree.
func (t task) replyWithShare(message []uint64, format secagg.Format) answer {
	if t.kind != protocol.TreeSum && t.kind != protocol.TreeWiden {
		return t.replyWith(message)
	}
	pad := t.epoch.position.pad
	if pad != nil {
		pad.Mask(message[1:], format, secagg.Round{Number: t.round})
	}
	return answer{format: format, message: message, busy: &message[0]}
}

// serve has the session answer a request, and sets share to its part as it may leave the site.
func (j *workerJob) serve(t task, r request, point []float64, share []uint64) error {
	if !t.epoch.masked {
		clear(share)
		return j.session.Serve(t.ctx, r.call, point, wordbuf.Floats(share))
	}
	j.part = wordbuf.Resize(j.part, r.entries)
	clear(j.part)
	if err := j.session.Serve(t.ctx, r.call, point, j.part); err != nil {
		return err
	}
	t.epoch.position.masker.Share(share, secagg.FormatFor(r.entries), j.part, j.maskRound(t, j.message[:len(j.message)-len(r.baton)]))
	return nil
}

// lap changes the request in place, and passes it on.
func (j *workerJob) lap(t task, r request) (answer, error) {
	e, s := t.epoch, t.epoch.position
	if len(r.baton) != batonLength(r.points, r.entries, s.sites, e.masked) {
		return answer{}, errMalformed
	}
	b := viewBaton(r.baton, r.points, s.sites)
	if s.previous != e.coordinator {
		*b.relayed += uint64(e.received)
	}
	out := answer{to: s.next, kind: protocol.Lap, message: j.message, bounds: alone, busy: &b.busy[s.place]}
	if s.next == e.coordinator {
		out.kind, out.message = protocol.Reply, r.baton
	}
	if !e.masked {
		return out, j.serve(t, r, b.point, b.carried[s.place*r.entries:][:r.entries])
	}
	j.reply = wordbuf.Resize(j.reply, len(b.carried))
	err := j.serve(t, r, b.point, j.reply)
	secagg.FormatFor(r.entries).Add(b.carried, 0, j.reply)
	return out, err
}

// widen sends the listed blocks of the last part again, in the format that holds any number.
func (j *workerJob) widen(t task) (answer, error) {
	if len(j.message) > maxWidened || slices.Max(j.message) >= uint64(secagg.Blocks(len(j.part))) {
		return answer{}, errMalformed
	}
	var values []float64
	for _, block := range j.message {
		values = append(values, secagg.Block(j.part, int(block))...)
	}
	length := 1 + secagg.Wide.Words(len(values))
	if err := j.checkSize(len(j.part) + length); err != nil {
		return answer{}, err
	}
	if auditor, ok := j.session.(round.Auditor); ok {
		if err := auditor.Resending(len(values)); err != nil {
			return answer{}, err
		}
	}
	j.reply = wordbuf.Resize(j.reply, length)
	t.epoch.position.masker.Share(j.reply[1:], secagg.Wide, values, j.maskRound(t, j.message))
	return t.replyWithShare(j.reply, secagg.Wide), nil
}

// checkRoundSize takes lengths in words.
func checkRoundSize(length, limit int, whose string) error {
	if length <= limit {
		return nil
	}
	const perMiB = float64(1 << 20 / wordbuf.Size)
	return usererr.New("a round of this job needs %.4g MiB, and %s limit is %.4g MiB", float64(length)/perMiB, whose, float64(limit)/perMiB).
		WithFix("use fewer variables or a method that sends no Hessian; a worker's limit is its --max-memory")
}
