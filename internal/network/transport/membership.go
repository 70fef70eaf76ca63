package transport

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// peer is a site as the coordinator knows it.
type peer struct {
	name  string
	party protocol.Party
	// rank is its place in the job's list of sites, or the length of that list.
	rank int
	pongBody
	revision uint8
	// lastWorker sent the latest Pong, and formerWorker the latest before it that another sent.
	lastWorker, formerWorker workerID
	// ponged reports that pongBody is of this epoch, and seen that there has ever been one.
	ponged, seen bool
	// quiet is the ticks since it was last heard.
	quiet int
	// backlog is the most words that rounds can have queued on its link, ahead of its heartbeats.
	backlog int
	// refusal is why it will not join in this epoch.
	refusal error
	// member reports that it is in the ring, and tentative that the job does not depend on it yet.
	member, tentative bool
	// rejected is a worker that could not be taken in. Another under its name may try again.
	rejected workerID
	// reported is set while the log has it as missing.
	reported bool

	busy time.Duration
	exchange
}

// membership decides who is in a job's ring, who is waited for, and for how long.
type membership struct {
	config JobConfig
	// silence and wait are in ticks.
	silence, wait int
	// toStart and toKeep are the fewest sites that the job starts with, and that it shrinks to.
	toStart, toKeep int

	peers map[protocol.Party]*peer
	ring  []*peer
	// started reports that the job has been opened once.
	started bool
	// fixed reports that the ring and its keys are settled for this epoch,
	// and broken, unless nil, is a site that has since restarted or left.
	fixed  bool
	broken *peer
	// cutOff counts down the ticks in which silence may be the fault of the broker.
	cutOff int
	// short is the ticks for which the ring has had too few sites.
	short int
	// still is the ticks since any site was known to compute, or to send or receive a round's words.
	still     int
	connected bool
	// contested has the names that two workers have laid claim to.
	contested []string
}

func newMembership(config JobConfig) *membership {
	m := &membership{
		config: config, peers: map[protocol.Party]*peer{}, connected: true,
		silence: config.Timing.ticks(config.Timing.Silence), wait: config.Timing.ticks(config.Wait),
		// The total of one site is its own part, unmasked, so that must be asked for.
		toStart: max(config.MinSites, 1), toKeep: cmp.Or(config.MinSites, 2),
	}
	for i, name := range config.Sites {
		p := &peer{name: name, party: protocol.Site(name), rank: i, member: true}
		m.peers[p.party] = p
		m.ring = append(m.ring, p)
	}
	return m
}

// acceptsJoiners reports whether sites outside the ring may join it.
func (m *membership) acceptsJoiners() bool {
	return m.config.LateJoin || len(m.config.Sites) == 0 && !m.started
}

// lookUp returns nil for a party that the job has no use for.
func (m *membership) lookUp(party protocol.Party) *peer {
	if p := m.peers[party]; p != nil && (p.member || m.acceptsJoiners()) {
		return p
	}
	name, ok := party.SiteName()
	if !ok || !m.acceptsJoiners() || len(m.peers) >= secagg.MaxSites {
		return nil
	}
	m.peers[party] = &peer{name: name, party: party, rank: len(m.config.Sites)}
	return m.peers[party]
}

// beginEpoch forgets every key.
func (m *membership) beginEpoch() {
	m.fixed, m.broken = false, nil
	for _, p := range m.peers {
		p.ponged, p.refusal = false, nil
	}
}

func (m *membership) pong(p *peer, g pongBody, revision uint8) {
	if g.worker != p.lastWorker {
		// A restarted worker has a new ID, so one that comes back was there all along.
		if g.worker == p.formerWorker {
			m.contest(p)
		}
		p.lastWorker, p.formerWorker = g.worker, p.lastWorker
	}
	if m.fixed && p.member && g.key != p.key {
		event := "a site has restarted"
		if g.worker == p.worker {
			event = "a site heard nothing for too long, and let the job go"
		}
		m.breakAt(p, event)
		return
	}
	if !p.ponged || g.key != p.key {
		p.pongBody, p.revision = g, revision
	}
	p.ponged, p.seen, p.refusal = true, true, nil
	m.hear(p)
}

func (m *membership) contest(p *peer) {
	if !slices.Contains(m.contested, p.name) {
		m.contested = append(m.contested, p.name)
		m.config.Log.Warn(round.ContestedWarning(p.name), zap.String("site", p.name))
	}
}

func (m *membership) hear(p *peer) {
	p.quiet = 0
	if p.reported {
		p.reported = false
		m.config.Log.Info("a missing site is here", zap.String("site", p.name))
	}
}

func (m *membership) refuse(p *peer, cause error) {
	switch {
	case m.fixed && p.member:
		m.breakAt(p, "a site has restarted")
	case p.refusal == nil && (!p.member || p.tentative):
		m.config.Log.Warn("a worker cannot join", zap.String("site", p.name), zap.Error(cause))
	}
	p.refusal = cause
	if p.tentative {
		m.remove(p)
	}
}

func (m *membership) breakAt(p *peer, event string) {
	if m.broken == nil {
		m.broken = p
		m.config.Log.Warn(event, zap.String("site", p.name))
	}
}

// reject leaves out a late joiner that could not open the job.
func (m *membership) reject(p *peer, cause error) {
	m.config.Log.Warn("a late joiner is left out", zap.String("site", p.name), zap.Error(cause))
	p.rejected = p.worker
	m.remove(p)
}

func (m *membership) remove(p *peer) {
	p.member, p.tentative, p.reported = false, false, false
	m.ring = slices.DeleteFunc(slices.Clone(m.ring), func(q *peer) bool { return q == p })
	if m.fixed && m.broken == nil {
		m.broken = p
	}
}

// eligible reports whether p is waiting to be taken in.
func (m *membership) eligible(p *peer) bool {
	return !p.member && m.acceptsJoiners() && !m.missing(p) && p.refusal == nil && p.worker != p.rejected
}

func (m *membership) grown() bool {
	for _, p := range m.peers {
		if m.eligible(p) {
			return true
		}
	}
	return false
}

// gathered takes in the sites that are waiting, and reports whether the ring can be opened.
func (m *membership) gathered() (bool, error) {
	for _, p := range m.peers {
		if m.eligible(p) {
			p.member, p.tentative = true, true
			at, _ := slices.BinarySearchFunc(m.ring, p, func(a, b *peer) int {
				return cmp.Or(cmp.Compare(a.rank, b.rank), strings.Compare(a.name, b.name))
			})
			m.ring = slices.Insert(m.ring, at, p)
		}
	}
	var refusals []error
	ready := len(m.ring) >= m.toStart
	for _, p := range m.ring {
		if p.refusal != nil {
			refusals = append(refusals, &round.SiteError{Site: p.name, Err: p.refusal})
		}
		ready = ready && p.ponged && !m.missing(p)
	}
	return ready, errors.Join(refusals...)
}

// optional reports whether the job goes on if p cannot open it.
func (m *membership) optional(p *peer) bool {
	return p.tentative && (m.started || len(m.config.Sites) > 0)
}

// confirm records that the whole ring has opened the job.
func (m *membership) confirm() {
	for _, p := range m.ring {
		if m.optional(p) {
			m.config.Log.Info("a site has joined", zap.String("site", p.name))
		}
		p.tentative = false
	}
	m.started = true
}
