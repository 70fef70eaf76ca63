package transport

import (
	"fmt"
	"slices"
	"strings"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/solve/round"
)

func (m *membership) missing(p *peer) bool { return !p.seen || p.quiet > m.silence }

// lost reports whether a missing site has been silent for longer than congestion can explain: until the
// slowest link would have carried its backlog, or until nothing has moved anywhere for the time of a chunk.
// The latter is known only of a site that reports what it receives.
func (m *membership) lost(p *peer) bool {
	switch {
	case !m.missing(p):
		return false
	case !p.seen || p.quiet >= m.wait:
		return p.quiet >= m.wait
	}
	return p.quiet > m.silence+m.drainTicks(p.backlog) || m.fixed && p.revision > 0 && m.still > m.stillnessLimit()
}

func (m *membership) drainTicks(words int) int {
	return int(drainTime(words) / m.config.Timing.Heartbeat)
}

// stillnessLimit is the most ticks in which a link that works may deliver no whole frame.
func (m *membership) stillnessLimit() int { return m.silence + m.drainTicks(maxChunk) }

// tick counts one heartbeat of silence against every site.
func (m *membership) tick(connected bool) {
	m.connected = connected
	for _, p := range m.peers {
		p.quiet++
	}
	m.cutOff--
	m.still++
	if !connected || !slices.ContainsFunc(m.ring, func(p *peer) bool { return p.quiet <= (m.silence+1)/2 }) {
		m.cutOff = 2 * m.silence
	}
	for _, p := range m.ring {
		if p.tentative && m.lost(p) {
			m.remove(p)
		}
	}
	m.short++
	if len(m.ring) >= m.toStart {
		m.short = 0
	}
	m.dropLost()
	m.reportWaiting()
}

// dropLost goes on without silent sites, if the job allows it. When everyone is silent, or has
// just been, the broker is the likelier cause, and no site is dropped for that.
func (m *membership) dropLost() {
	present := len(m.ring) - len(m.absent())
	if !m.config.ContinueOnLoss || m.cutOff > 0 || present < m.toKeep {
		return
	}
	for _, p := range m.ring {
		if m.lost(p) {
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
	text := fmt.Sprintf("%d of the %d needed are here", len(m.ring), m.toStart)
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
	if m.config.ContinueOnLoss && m.config.MinSites == 0 && len(m.ring)-len(m.absent()) == 1 {
		lost.Cause += "; a job does not go on with one site, whose sums no mask hides, unless membership.min_sites is 1"
	}
	if m.connected {
		lost.Cause += "; start the missing workers, or wait longer: membership.wait, or --wait in a check"
	} else {
		lost.Cause += "; the broker cannot be reached"
	}
	return &lost
}
