package transport

import (
	"cmp"
	"errors"
	"fmt"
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
	// ponged reports that pongBody is of this epoch, and seen that there has ever been one.
	ponged, seen bool
	// quiet is the ticks since it was last heard.
	quiet int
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
	short     int
	connected bool
}

func newMembership(config JobConfig) *membership {
	m := &membership{
		config: config, peers: map[protocol.Party]*peer{}, connected: true,
		silence: config.Timing.ticks(config.Timing.Silence), wait: config.Timing.ticks(config.Wait),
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

func (m *membership) pong(p *peer, g pongBody) {
	if m.fixed && p.member && g.key != p.key {
		event := "a site has restarted"
		if g.worker == p.worker {
			event = "a site heard nothing for too long, and let the job go"
		}
		m.breakAt(p, event)
		return
	}
	p.pongBody, p.ponged, p.seen, p.refusal = g, true, true, nil
	m.hear(p)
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

func (m *membership) missing(p *peer) bool { return !p.seen || p.quiet > m.silence }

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
	ready := len(m.ring) >= m.config.MinSites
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

func (m *membership) tick(connected bool) {
	m.connected = connected
	for _, p := range m.peers {
		p.quiet++
	}
	m.cutOff--
	if !connected || !slices.ContainsFunc(m.ring, func(p *peer) bool { return p.quiet <= (m.silence+1)/2 }) {
		m.cutOff = 2 * m.silence
	}
	for _, p := range m.ring {
		if p.tentative && m.missing(p) {
			m.remove(p)
		}
	}
	if m.short++; len(m.ring) >= m.config.MinSites {
		m.short = 0
	}
	m.dropLost()
	m.reportWaiting()
}

// dropLost goes on without silent sites, if the job allows it. When everyone is silent, or has
// just been, the broker is the likelier cause, and no site is dropped for that.
func (m *membership) dropLost() {
	present := len(m.ring) - len(m.absent())
	if !m.config.ContinueOnLoss || m.cutOff > 0 || present < m.config.MinSites {
		return
	}
	for _, p := range m.ring {
		if m.missing(p) && (p.seen || p.quiet >= m.wait) {
			m.config.Log.Warn("going on without a lost site", zap.String("site", p.name))
			m.remove(p)
		}
	}
}

func (m *membership) absent() []string {
	var names []string
	for _, p := range m.ring {
		if m.missing(p) {
			names = append(names, p.name)
		}
	}
	return names
}

// reportWaiting says who is missing as soon as that changes, and then now and again.
func (m *membership) reportWaiting() {
	const firstReport = 2
	due := func(ticks int) bool { return ticks%(10*m.silence) == firstReport }
	report := false
	for _, p := range m.ring {
		if m.missing(p) && p.quiet >= firstReport {
			report = report || !p.reported || due(p.quiet)
			p.reported = true
		}
	}
	if report {
		m.config.Log.Warn("waiting for "+strings.Join(m.absent(), ", "), zap.Duration("limit", m.config.Wait))
	}
	if due(m.short) {
		m.config.Log.Warn("waiting for more workers: "+m.headcount(), zap.Duration("limit", m.config.Wait))
	}
}

func (m *membership) headcount() string {
	text := fmt.Sprintf("%d of the %d needed are here", len(m.ring), m.config.MinSites)
	if len(m.ring) > 0 {
		text += " (" + strings.Join(m.names(), ", ") + ")"
	}
	return text
}

func (m *membership) names() []string {
	names := make([]string, len(m.ring))
	for i, p := range m.ring {
		names[i] = p.name
	}
	return names
}

// overdue returns an error once the wait has run out.
func (m *membership) overdue() error {
	var lost round.LostError
	switch late := slices.IndexFunc(m.ring, func(p *peer) bool { return m.missing(p) && p.quiet >= m.wait }); {
	case late >= 0 && m.ring[late].seen:
		lost = round.LostError{Sites: m.absent(), Cause: fmt.Sprintf("fell silent and did not return within %v", m.config.Wait)}
	case late >= 0:
		lost = round.LostError{Sites: m.absent(), Cause: fmt.Sprintf("did not appear within %v", m.config.Wait)}
	case m.short >= m.wait:
		lost.Cause = fmt.Sprintf("too few workers appeared within %v: %s", m.config.Wait, m.headcount())
	default:
		return nil
	}
	if m.connected {
		lost.Cause += "; start the missing workers, or wait longer: membership.wait, or --wait in a check"
	} else {
		lost.Cause += "; the broker cannot be reached"
	}
	return &lost
}
