package transport

import (
	"crypto/sha256"
	"errors"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

func (c *coordinator) scope() scope {
	return scope{job: c.ID, epoch: c.epoch, coordinator: c.key.Public}
}

// checkRoster returns why the coordinator's roster does not admit the key in a site's Pong.
func (c *coordinator) checkRoster(p *peer, pong pongBody) error {
	if c.Roster == nil || p.ponged && pong.key == p.key {
		return nil
	}
	return c.Roster.CheckSite("the coordinator's", p.name, pong.signature, c.scope().siteStatement(p.name, pong.key))
}

// checkRoster returns who asks for the job, as far as that is proved, and why the worker's roster does
// not admit it. The coordinator is judged first, so that a stranger learns nothing of the roster.
func (j *workerJob) checkRoster(e *epoch, o opening, place int) (round.Asker, error) {
	var asker round.Asker
	statement := e.scope.coordinatorStatement(o)
	if o.signature.Proves(statement) {
		asker.Key = o.signature.Signer.String()
	}
	if j.worker.Roster == nil {
		return asker, nil
	}
	roster, err := j.worker.Roster()
	if err != nil {
		j.log.Error("cannot read the roster", zap.Error(err))
		return asker, usererr.New("the site's roster cannot be read").WithFix("mend it at the site, whose log has the cause")
	}
	if !e.masked {
		return asker, errors.New(onlySecure)
	}
	if asker.Name, err = roster.Coordinator(o.signature, statement); err != nil {
		return asker, err
	}
	var faults []error
	for i, site := range o.sites {
		if i != place {
			faults = append(faults, roster.CheckSite("the site's", site.name, site.signature, e.scope.siteStatement(site.name, site.key)))
		}
	}
	if err := errors.Join(faults...); err != nil {
		return asker, err
	}
	if len(o.sites) > 1 && !o.bindsMasks() {
		// Every site that signs can bind its masks, so the coordinator has understated a revision.
		return asker, errMalformed
	}
	return asker, nil
}

// maskRound returns what picks the masks of a request. Where they are bound, that covers the opening,
// the kind of round and its call; and for a Widen, the request whose part it repeats.
func (j *workerJob) maskRound(t task, call []uint64) secagg.Round {
	at := t.epoch.position
	masks := secagg.Round{Number: t.round}
	if !at.bindsMasks {
		return masks
	}
	widens := t.kind == protocol.Widen || t.kind == protocol.TreeWiden
	earlier, kind := at.opening, protocol.Sum
	if widens {
		earlier, kind = j.partRequest, protocol.Widen
	} else if t.kind == protocol.Lap {
		kind = protocol.Lap
	}
	hash := sha256.New()
	hash.Write(append(earlier[:], byte(kind)))
	hash.Write(wordbuf.Bytes(call))
	hash.Sum(masks.Request[:0])
	if !widens {
		j.partRequest = masks.Request
	}
	return masks
}
