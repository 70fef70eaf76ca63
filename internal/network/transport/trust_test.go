package transport

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/identity"
	"github.com/ringsolve/ringsolve/internal/network/secagg"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// holder is a site whose part is its secret times the call's argument.
type holder struct {
	secret float64
	served atomic.Int32
	asker  atomic.Value
}

func (h *holder) NewSession() round.Session { return h }
func (h *holder) Close()                    {}

func (h *holder) Open(_ context.Context, job round.Job) ([]byte, error) {
	h.asker.Store(job.Asker)
	return nil, nil
}

func (h *holder) Serve(_ context.Context, call round.Call, _, part []float64) error {
	h.served.Add(1)
	part[0] = h.secret * call.Args[0]
	return nil
}

const victimSecret = 1234.5

var consortium = []string{"victim", "b", "c"}

// parties are a coordinator and three sites that all have identities, and the roster that lists them.
type parties struct {
	*rig
	ids    map[string]*identity.Identity
	roster *identity.Roster
	victim *holder
}

func newParties(t *testing.T) *parties {
	p := &parties{rig: newRig(t, tickless, true), ids: map[string]*identity.Identity{"hub": identity.New()}, victim: &holder{secret: victimSecret}}
	p.roster = &identity.Roster{Coordinators: map[string]identity.PublicKey{"hub": p.ids["hub"].Public}, Sites: map[string]identity.PublicKey{}}
	for _, name := range consortium {
		p.ids[name] = identity.New()
		p.roster.Sites[name] = p.ids[name].Public
	}
	return p
}

func (p *parties) startVictim(withRoster bool) {
	config := WorkerConfig{Name: "victim", Site: p.victim, Identity: p.ids["victim"]}
	if withRoster {
		config.Roster = func() (*identity.Roster, error) { return p.roster, nil }
	}
	p.serve(config)
}

func (p *parties) startOthers() {
	for _, name := range consortium[1:] {
		p.serve(WorkerConfig{Name: name, Site: &holder{secret: 1}, Identity: p.ids[name]})
	}
}

// total opens the job and makes one Sum.
func (p *parties) total(network round.Network) (float64, error) {
	total := make([]float64, 1)
	_, err := network.Open(p.ctx, nil)
	if err == nil {
		err = network.Sum(p.ctx, round.Call{Args: []float64{1}}, total)
	}
	return total[0], err
}

func (p *parties) wantRefused(err error, words ...string) {
	p.Helper()
	wantError[*usererr.Error](p.rig, err, words...)
	if p.victim.served.Load() > 0 {
		p.Error("the site served a round")
	}
}

func TestListedPartiesWorkTogether(t *testing.T) {
	p := newParties(t)
	p.startVictim(true)
	p.startOthers()
	total, err := p.total(p.job(JobConfig{Sites: consortium, Identity: p.ids["hub"], Roster: p.roster}))
	p.must(err)
	if want := (round.Asker{Name: "hub", Key: p.ids["hub"].Public.String()}); total != victimSecret+2 || p.victim.asker.Load() != want {
		t.Errorf("the total is %v, for %v", total, p.victim.asker.Load())
	}
}

func TestBoundMasksGiveTheSameBits(t *testing.T) {
	r, names := newRig(t, tickless, true), siteNames(5)
	for _, name := range names {
		r.serve(WorkerConfig{Name: name, Site: &mixer{name: name}, Identity: identity.New()})
	}
	for _, entries := range []int{1, 40, 3000} {
		r.must(script{rounds: 6, points: 4, entries: entries}.check(r.ctx, r.job(JobConfig{Sites: names}), names...))
	}
}

// reseal opens a chunk that is a whole message, and seals what change makes of it for another channel.
func reseal(frame protocol.Frame, from, to *secagg.Channel, change func([]uint64) []uint64) []byte {
	plain, _ := from.Open(bytes.Clone(frame.Body), new(link).headerOf(frame))
	message := make([]uint64, len(plain)/wordbuf.Size)
	wordbuf.Read(message, plain)
	message = change(message)
	frame.Length = uint32(len(message))
	frame.Body = to.Seal(nil, wordbuf.Bytes(message), new(link).headerOf(frame))
	return frame.Append(nil)
}

// swapper is a broker that stands between the victim and everyone else, with keys of its own for them all.
type swapper struct {
	*rig
	mu sync.Mutex
	// asCoordinator is shown to the victim, and asVictim to the coordinator.
	asCoordinator, asVictim *secagg.Key
	coordinator, victim     secagg.PublicKey
	// partners hold the other halves of the victim's masks.
	partners []*secagg.Masker
	learnt   []float64
}

func (s *swapper) carry(_ string, conn connection) connection {
	return filtered{conn, func(subject string, data []byte) error {
		at, _ := protocol.ParseSubject(subject)
		if victim := protocol.Site("victim"); at.From == victim || at.To == victim {
			frame, _ := protocol.Decode(bytes.Clone(data))
			data = s.swap(frame)
		}
		return conn.Publish(subject, data)
	}}
}

func (s *swapper) swap(frame protocol.Frame) []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	switch frame.Kind {
	case protocol.Ping:
		copy(s.coordinator[:], frame.Body)
		copy(frame.Body, s.asCoordinator.Public[:])
	case protocol.Pong:
		copy(s.victim[:], frame.Body)
		copy(frame.Body, s.asVictim.Public[:])
	}
	if !frame.Kind.IsChunk() {
		return frame.Append(nil)
	}
	toCoordinator, errCoordinator := s.asVictim.Channel(s.coordinator)
	toVictim, errVictim := s.asCoordinator.Channel(s.victim)
	s.must(errors.Join(errCoordinator, errVictim))
	if frame.Kind == protocol.Reply || frame.Kind == protocol.Failure {
		return reseal(frame, toVictim, toCoordinator, s.unmask)
	}
	return reseal(frame, toCoordinator, toVictim, s.swapPartners(frame.Kind))
}

// swapPartners gives the victim the broker's keys for its partners, and passes them off as old, so that masks are not bound.
func (s *swapper) swapPartners(kind protocol.Kind) func([]uint64) []uint64 {
	return func(message []uint64) []uint64 {
		if kind != protocol.OpenExtended {
			return message
		}
		o, err := decodeOpening(kind, message)
		s.must(err)
		keys := []*secagg.Key{secagg.NewKey(), secagg.NewKey()}
		o.sites[0].key = s.victim
		for i, key := range keys {
			o.sites[1+i].key, o.sites[1+i].revision = key.Public, 0
		}
		for i, key := range keys {
			masker, err := key.Masker(o.keys(), 1+i)
			s.must(err)
			s.partners = append(s.partners, masker)
		}
		return o.encode(kind)
	}
}

func (s *swapper) unmask(reply []uint64) []uint64 {
	const sumRound = 2
	if len(reply) == 1+secagg.Wide.Words(1) && s.partners != nil {
		share := slices.Clone(reply[1:])
		for _, partner := range s.partners {
			partner.Mask(share, secagg.Wide, secagg.Round{Number: sumRound})
		}
		s.learnt = make([]float64, 1)
		secagg.Wide.Decode(s.learnt, share)
	}
	return reply
}

func TestABrokerThatSwapsKeysUnmasksASiteOnlyIfNobodyHasARoster(t *testing.T) {
	for _, rosterAt := range []string{"nobody", "site", "coordinator"} {
		p := newParties(t)
		broker := &swapper{rig: p.rig, asCoordinator: secagg.NewKey(), asVictim: secagg.NewKey()}
		p.wrap = broker.carry
		p.startVictim(rosterAt == "site")
		p.startOthers()
		config := JobConfig{Sites: consortium, Identity: p.ids["hub"]}
		if rosterAt == "coordinator" {
			config.Roster = p.roster
		}
		_, err := p.total(p.job(config))
		broker.mu.Lock()
		if rosterAt != "nobody" {
			p.wantRefused(err, "site victim", "does not fit")
		} else if !slices.Equal(broker.learnt, []float64{victimSecret}) {
			t.Errorf("the mock learnt %v, so it shows nothing; %v", broker.learnt, err)
		}
		broker.mu.Unlock()
	}
}

func TestACoordinatorThatInventsSitesUnmasksASiteOnlyIfItHasNoRoster(t *testing.T) {
	for title, c := range map[string]struct {
		names  []string
		signed bool
		cause  string
	}{
		"under new names":             {[]string{"x", "y"}, true, `does not list site "x"`},
		"under listed names":          {[]string{"b", "c"}, true, "lists another"},
		"under listed names, keyless": {[]string{"b", "c"}, false, "did not sign"},
	} {
		for _, withRoster := range []bool{false, true} {
			p := newParties(t)
			p.startVictim(withRoster)
			for _, name := range c.names {
				config := WorkerConfig{Name: name, Site: &holder{}}
				if c.signed {
					config.Identity = p.ids["hub"]
				}
				p.serve(config)
			}
			total, err := p.total(p.job(JobConfig{Sites: append(c.names, "victim"), Identity: p.ids["hub"]}))
			if withRoster {
				p.wantRefused(err, "site victim", c.cause)
			} else if total != victimSecret {
				t.Errorf("%s, the mock learnt %v, so it shows nothing; %v", title, total, err)
			}
		}
	}
}

func TestASitesSignatureVouchesForOneKeyInOneEpochOfOneJob(t *testing.T) {
	p := newParties(t)
	key, other := secagg.NewKey().Public, secagg.NewKey().Public
	signedFor := scope{job: "job", epoch: 1, coordinator: other}
	signature := p.ids["b"].Sign(signedFor.siteStatement("b", key))
	p.must(p.roster.CheckSite("a", "b", signature, signedFor.siteStatement("b", key)))
	for _, statement := range [][]byte{
		signedFor.siteStatement("b", other), signedFor.siteStatement("c", key),
		scope{"other", 1, other}.siteStatement("b", key), scope{"job", 2, other}.siteStatement("b", key), scope{"job", 1, key}.siteStatement("b", key),
	} {
		wantError[*usererr.Error](p.rig, p.roster.CheckSite("a", "b", signature, statement), "does not fit")
	}
}

func TestACoordinatorThatAsksTheOthersForZerosGetsNoise(t *testing.T) {
	for _, signed := range []bool{false, true} {
		p := newParties(t)
		if !signed {
			clear(p.ids)
		}
		p.startVictim(signed)
		p.startOthers()
		var c *coordinator
		p.wrap = func(_ string, conn connection) connection {
			return filtered{conn, func(subject string, data []byte) error {
				at, _ := protocol.ParseSubject(subject)
				if frame, _ := protocol.Decode(data); frame.Kind == protocol.Sum && at.To != protocol.Site("victim") {
					channel, err := c.key.Channel(c.members.peers[at.To].key)
					p.must(err)
					frame.Body = channel.Seal(nil, wordbuf.Bytes(encodeRequest(nil, round.Call{Args: []float64{0}}, 0, 1, 0)), new(link).headerOf(frame))
					data = frame.Append(nil)
				}
				return conn.Publish(subject, data)
			}}
		}
		c = p.job(JobConfig{Sites: consortium, Identity: p.ids["hub"]}).(*coordinator)
		total, err := p.total(c)
		p.must(err)
		if (total == victimSecret) == signed {
			t.Errorf("with identities %v, the coordinator learnt %v", signed, total)
		}
	}
}

func TestOnlyAListedCoordinatorIsServed(t *testing.T) {
	for cause, id := range map[string]*identity.Identity{"did not sign": nil, "lists no coordinator": identity.New()} {
		p := newParties(t)
		p.startVictim(true)
		p.startOthers()
		_, err := p.total(p.job(JobConfig{Sites: consortium, Identity: id}))
		p.wantRefused(err, "site victim", cause)
	}
}

func TestACoordinatorsRosterKeepsOutAJoiner(t *testing.T) {
	p := newParties(t)
	p.timing = brisk
	p.startOthers()
	p.serve(WorkerConfig{Name: "stranger", Site: &holder{}, Identity: identity.New()})
	network := p.job(JobConfig{Sites: []string{"b"}, LateJoin: true, Roster: p.roster, MinSites: 2})
	p.open(network, "b", "c")
	p.awaitLog("a worker cannot join")
	if network.Grown() {
		t.Error("a stranger is waiting to be taken in")
	}
}
