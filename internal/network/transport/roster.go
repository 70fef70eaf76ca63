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
	greeting
	// greeted reports that greeting is of this epoch, and seen that there has ever been one.
	greeted, seen bool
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

// roster decides who is in a job's ring, who is waited for, and for how long.
type roster struct {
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

func newRoster(config JobConfig) *roster {
	r := &roster{
		config: config, peers: map[protocol.Party]*peer{}, connected: true,
		silence: config.Timing.ticks(config.Timing.Silence), wait: config.Timing.ticks(config.Wait),
	}
	for i, name := range config.Sites {
		p := &peer{name: name, party: protocol.Site(name), rank: i, member: true}
		r.peers[p.party] = p
		r.ring = append(r.ring, p)
	}
	return r
}

// welcoming reports whether sites outside the ring may join it.
func (r *roster) welcoming() bool {
	return r.config.LateJoin || len(r.config.Sites) == 0 && !r.started
}

// lookUp returns nil for a party that the job has no use for.
func (r *roster) lookUp(party protocol.Party) *peer {
	if p := r.peers[party]; p != nil && (p.member || r.welcoming()) {
		return p
	}
	name, ok := party.SiteName()
	if !ok || !r.welcoming() || len(r.peers) >= secagg.MaxSites {
		return nil
	}
	r.peers[party] = &peer{name: name, party: party, rank: len(r.config.Sites)}
	return r.peers[party]
}

// beginEpoch forgets every key.
func (r *roster) beginEpoch() {
	r.fixed, r.broken = false, nil
	for _, p := range r.peers {
		p.greeted, p.refusal = false, nil
	}
}

func (r *roster) greet(p *peer, g greeting) {
	if r.fixed && p.member && g.key != p.key {
		event := "a site has restarted"
		if g.worker == p.worker {
			event = "a site heard nothing for too long, and let the job go"
		}
		r.breakAt(p, event)
		return
	}
	p.greeting, p.greeted, p.seen, p.refusal = g, true, true, nil
	r.hear(p)
}

func (r *roster) hear(p *peer) {
	p.quiet = 0
	if p.reported {
		p.reported = false
		r.config.Log.Info("a missing site is here", zap.String("site", p.name))
	}
}

func (r *roster) refuse(p *peer, cause error) {
	switch {
	case r.fixed && p.member:
		r.breakAt(p, "a site has restarted")
	case p.refusal == nil && (!p.member || p.tentative):
		r.config.Log.Warn("a worker cannot join", zap.String("site", p.name), zap.Error(cause))
	}
	p.refusal = cause
	if p.tentative {
		r.remove(p)
	}
}

func (r *roster) breakAt(p *peer, event string) {
	if r.broken == nil {
		r.broken = p
		r.config.Log.Warn(event, zap.String("site", p.name))
	}
}

// reject leaves out a late joiner that could not open the job.
func (r *roster) reject(p *peer, cause error) {
	r.config.Log.Warn("a late joiner is left out", zap.String("site", p.name), zap.Error(cause))
	p.rejected = p.worker
	r.remove(p)
}

func (r *roster) remove(p *peer) {
	p.member, p.tentative, p.reported = false, false, false
	r.ring = slices.DeleteFunc(slices.Clone(r.ring), func(q *peer) bool { return q == p })
	if r.fixed && r.broken == nil {
		r.broken = p
	}
}

func (r *roster) missing(p *peer) bool { return !p.seen || p.quiet > r.silence }

// eligible reports whether p is waiting to be taken in.
func (r *roster) eligible(p *peer) bool {
	return !p.member && r.welcoming() && !r.missing(p) && p.refusal == nil && p.worker != p.rejected
}

func (r *roster) grown() bool {
	for _, p := range r.peers {
		if r.eligible(p) {
			return true
		}
	}
	return false
}

// gathered takes in the sites that are waiting, and reports whether the ring can be opened.
func (r *roster) gathered() (bool, error) {
	for _, p := range r.peers {
		if r.eligible(p) {
			p.member, p.tentative = true, true
			at, _ := slices.BinarySearchFunc(r.ring, p, func(a, b *peer) int {
				return cmp.Or(cmp.Compare(a.rank, b.rank), strings.Compare(a.name, b.name))
			})
			r.ring = slices.Insert(r.ring, at, p)
		}
	}
	var refusals []error
	ready := len(r.ring) >= r.config.MinSites
	for _, p := range r.ring {
		if p.refusal != nil {
			refusals = append(refusals, &round.SiteError{Site: p.name, Err: p.refusal})
		}
		ready = ready && p.greeted && !r.missing(p)
	}
	return ready, errors.Join(refusals...)
}

// optional reports whether the job goes on if p cannot open it.
func (r *roster) optional(p *peer) bool {
	return p.tentative && (r.started || len(r.config.Sites) > 0)
}

// confirm records that the whole ring has opened the job.
func (r *roster) confirm() {
	for _, p := range r.ring {
		if r.optional(p) {
			r.config.Log.Info("a site has joined", zap.String("site", p.name))
		}
		p.tentative = false
	}
	r.started = true
}

func (r *roster) tick(connected bool) {
	r.connected = connected
	for _, p := range r.peers {
		p.quiet++
	}
	r.cutOff--
	if !connected || !slices.ContainsFunc(r.ring, func(p *peer) bool { return p.quiet <= (r.silence+1)/2 }) {
		r.cutOff = 2 * r.silence
	}
	for _, p := range r.ring {
		if p.tentative && r.missing(p) {
			r.remove(p)
		}
	}
	if r.short++; len(r.ring) >= r.config.MinSites {
		r.short = 0
	}
	r.dropLost()
	r.reportWaiting()
}

// dropLost goes on without silent sites, if the job allows it. When everyone is silent, or has
// just been, the broker is the likelier cause, and no site is dropped for that.
func (r *roster) dropLost() {
	present := len(r.ring) - len(r.absent())
	if !r.config.ContinueOnLoss || r.cutOff > 0 || present < r.config.MinSites {
		return
	}
	for _, p := range r.ring {
		if r.missing(p) && (p.seen || p.quiet >= r.wait) {
			r.config.Log.Warn("going on without a lost site", zap.String("site", p.name))
			r.remove(p)
		}
	}
}

func (r *roster) absent() []string {
	var names []string
	for _, p := range r.ring {
		if r.missing(p) {
			names = append(names, p.name)
		}
	}
	return names
}

// reportWaiting says who is missing as soon as that changes, and then now and again.
func (r *roster) reportWaiting() {
	const firstReport = 2
	due := func(ticks int) bool { return ticks%(10*r.silence) == firstReport }
	report := false
	for _, p := range r.ring {
		if r.missing(p) && p.quiet >= firstReport {
			report = report || !p.reported || due(p.quiet)
			p.reported = true
		}
	}
	if report {
		r.config.Log.Warn("waiting for "+strings.Join(r.absent(), ", "), zap.Duration("limit", r.config.Wait))
	}
	if due(r.short) {
		r.config.Log.Warn("waiting for more workers: "+r.headcount(), zap.Duration("limit", r.config.Wait))
	}
}

func (r *roster) headcount() string {
	text := fmt.Sprintf("%d of the %d needed are here", len(r.ring), r.config.MinSites)
	if len(r.ring) > 0 {
		text += " (" + strings.Join(r.names(), ", ") + ")"
	}
	return text
}

func (r *roster) names() []string {
	names := make([]string, len(r.ring))
	for i, p := range r.ring {
		names[i] = p.name
	}
	return names
}

// overdue returns an error once the wait has run out.
func (r *roster) overdue() error {
	var lost round.LostError
	switch late := slices.IndexFunc(r.ring, func(p *peer) bool { return r.missing(p) && p.quiet >= r.wait }); {
	case late >= 0 && r.ring[late].seen:
		lost = round.LostError{Sites: r.absent(), Cause: fmt.Sprintf("fell silent and did not return within %v", r.config.Wait)}
	case late >= 0:
		lost = round.LostError{Sites: r.absent(), Cause: fmt.Sprintf("did not appear within %v", r.config.Wait)}
	case r.short >= r.wait:
		lost.Cause = fmt.Sprintf("too few workers appeared within %v: %s", r.config.Wait, r.headcount())
	default:
		return nil
	}
	if r.connected {
		lost.Cause += "; start the missing workers, or wait longer: membership.wait, or --wait in a check"
	} else {
		lost.Cause += "; the broker cannot be reached"
	}
	return &lost
}
