package transport

import (
	"crypto/sha256"
	"errors"
	"slices"

	"github.com/ringsolve/ringsolve/internal/network/identity"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// position is a site's place in the ring and in the tree. At their ends, the links lead to the coordinator.
type position struct {
	place, sites   int
	previous, next *link

	// The rest is set only in a secure job.
	masker   *secagg.Masker
	parent   *link
	children []*link
	// pad hides the site's share from its parent. The root has none.
	pad *secagg.Masker
	// bindsMasks reports that masks depend on each request, and on the digest of the opening.
	bindsMasks bool
	opening    [sha256.Size]byte
}

func (j *workerJob) open(t task) (answer, error) {
	e := t.epoch
	o, err := decodeOpening(t.kind, j.message)
	if err != nil {
		return answer{}, err
	}
	job := round.Job{ID: j.id, Sites: o.names(), Site: j.worker.Name, Masked: e.masked, Brief: o.brief}
	place := slices.Index(job.Sites, j.worker.Name)
	if place < 0 || o.sites[place].key != e.key.Public {
		// It was meant for this worker's predecessor, as the next Pong tells the coordinator.
		return answer{}, nil
	}
	job.Asker, err = j.checkRoster(e, o, place)
	if err == nil {
		err = j.worker.admit(j)
	}
	if err != nil {
		return answer{}, errors.Join(err, j.worker.auditRefusal(job, err))
	}
	at, err := j.takePosition(e, o, place)
	if err != nil {
		return answer{}, err
	}
	if j.session == nil {
		j.session = j.worker.Site.NewSession()
	}
	j.part = j.part[:0]
	reply, err := j.session.Open(t.ctx, job)
	if err != nil {
		return answer{}, err
	}
	// Only now are rounds accepted: a site that has refused the job serves none.
	j.mu.Lock()
	defer j.mu.Unlock()
	e.position, e.signature = at, identity.Signature{}
	return t.replyWith(wordbuf.AppendText([]uint64{0}, reply)), nil
}

func (j *workerJob) takePosition(e *epoch, o opening, place int) (*position, error) {
	var faults []error
	linkTo := func(i int) *link {
		if i < 0 || i == len(o.sites) {
			return e.coordinator
		}
		j.mu.Lock()
		defer j.mu.Unlock()
		l, err := j.connect(e, protocol.Site(o.sites[i].name), o.sites[i].key)
		faults = append(faults, err)
		return l
	}
	at := &position{place: place, sites: len(o.sites), previous: linkTo(place - 1), next: linkTo(place + 1)}
	if !e.masked {
		return at, nil
	}
	tree := treeOf(o.sites)
	at.parent, at.bindsMasks, at.opening = linkTo(tree.parent(place)), o.bindsMasks(), o.digest()
	for _, child := range tree.children(place) {
		at.children = append(at.children, linkTo(child))
	}
	var errMasker, errPad error
	at.masker, errMasker = e.key.Masker(o.keys(), place)
	if at.parent != e.coordinator {
		at.pad, errPad = e.key.Pad(e.scope.coordinator)
	}
	return at, errors.Join(append(faults, errMasker, errPad)...)
}
