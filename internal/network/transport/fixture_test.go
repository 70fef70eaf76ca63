package transport

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/ringsolve/ringsolve/internal/solve/round"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// deadline ends a test that would hang. No test comes near it, however loaded the machine.
const deadline = 2 * time.Minute

var (
	// brisk repairs losses at once, and never gives up on anyone.
	brisk = Timing{Heartbeat: 2 * time.Millisecond, Silence: time.Hour, Lease: time.Hour}
	// wary notices silence, yet leaves a starved process room.
	wary = Timing{Heartbeat: 10 * time.Millisecond, Silence: 400 * time.Millisecond, Lease: time.Hour}
	// tickless shows that a step needs no heartbeat.
	tickless = Timing{Heartbeat: time.Hour, Silence: 24 * time.Hour, Lease: 24 * time.Hour}
)

// mixer is a site whose every answer depends on its name, the request and how many rounds it has
// served since Open, so that a round lost, repeated or reordered changes all that follow.
type mixer struct {
	name string
	// onOpen and onServe, if set, run first.
	onOpen   func(job round.Job) error
	onServe  func(ctx context.Context, call round.Call, part []float64) error
	sessions atomic.Int32
}

type mixerSession struct {
	*mixer
	random *rand.Rand
}

func (m *mixer) NewSession() round.Session {
	m.sessions.Add(1)
	return &mixerSession{mixer: m}
}

func (s *mixerSession) Open(_ context.Context, job round.Job) ([]byte, error) {
	if s.onOpen != nil {
		if err := s.onOpen(job); err != nil {
			return nil, err
		}
	}
	var seed [32]byte
	copy(seed[:], s.name+string(job.Brief))
	s.random = rand.New(rand.NewChaCha8(seed))
	return fmt.Appendf(nil, "%s of %q read %d bytes", s.name, job.Sites, len(job.Brief)), nil
}

func (s *mixerSession) Serve(ctx context.Context, call round.Call, point, part []float64) error {
	if s.onServe != nil {
		if err := s.onServe(ctx, call, part); err != nil {
			return err
		}
	}
	shift := s.random.NormFloat64()
	for _, arg := range call.Args {
		shift = math.Sin(shift + arg)
	}
	for i := range point {
		point[i] = point[i]/2 + shift
	}
	for i := range part {
		part[i] += shift * s.random.NormFloat64()
		if call.Op == "test.extreme" && s.random.IntN(50) == 0 {
			part[i] *= []float64{1e-320, 1e-200, 1e200, math.Inf(1), math.NaN()}[s.random.IntN(5)]
		}
	}
	return nil
}

func (s *mixerSession) Close() { s.sessions.Add(-1) }

// rig is a broker, and what a test starts on it.
type rig struct {
	testing.TB
	ctx    context.Context
	dial   func() (*nats.Conn, error)
	timing Timing
	secure bool
	log    *zap.Logger
	logs   *observer.ObservedLogs
	// wrap, if set, stands between each party and its connection.
	wrap func(party string, conn connection) connection
}

func newRig(t testing.TB, timing Timing, secure bool) *rig {
	broker, err := StartPrivate()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(broker.Close)
	ctx, cancel := context.WithTimeout(context.Background(), deadline)
	t.Cleanup(cancel)
	core, logs := observer.New(zap.InfoLevel)
	return &rig{TB: t, ctx: ctx, dial: broker.Connect, timing: timing, secure: secure, log: zap.New(core), logs: logs}
}

// bothWays runs a test without and with masks and seals.
func bothWays(t *testing.T, timing Timing, test func(r *rig)) {
	t.Run("plain", func(t *testing.T) { test(newRig(t, timing, false)) })
	t.Run("secure", func(t *testing.T) { test(newRig(t, timing, true)) })
}

func (r *rig) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *rig) conn() *nats.Conn {
	conn, err := r.dial()
	r.must(err)
	r.Cleanup(conn.Close)
	return conn
}

func (r *rig) connect(party string) connection {
	if r.wrap != nil {
		return r.wrap(party, r.conn())
	}
	return r.conn()
}

// serve starts a worker, and returns the function that stops it.
func (r *rig) serve(config WorkerConfig) func() {
	config.Log, config.Timing, config.Secure = r.log, cmp.Or(config.Timing, r.timing), config.Secure || r.secure
	conn := r.connect(config.Name)
	ctx, cancel := context.WithCancel(r.ctx)
	done := make(chan error, 1)
	go func() { done <- serve(ctx, conn, config) }()
	stop := sync.OnceFunc(func() {
		cancel()
		if err := <-done; err != nil {
			r.Errorf("worker %s: %v", config.Name, err)
		}
	})
	r.Cleanup(stop)
	return stop
}

func (r *rig) start(site *mixer) func() { return r.serve(WorkerConfig{Name: site.name, Site: site}) }

func (r *rig) startAll(names ...string) {
	for _, name := range names {
		r.start(&mixer{name: name})
	}
}

func (r *rig) job(config JobConfig) round.Network {
	config.Log, config.Timing, config.Secure = r.log, r.timing, r.secure
	network, err := coordinate(r.connect("coordinator"), config)
	r.must(err)
	r.Cleanup(network.Close)
	return network
}

// open opens a job, and checks who is in it.
func (r *rig) open(network round.Network, want ...string) {
	r.Helper()
	members, err := network.Open(r.ctx, nil)
	r.must(err)
	var got []string
	for _, member := range members {
		got = append(got, member.Name)
	}
	if !slices.Equal(got, want) {
		r.Fatalf("the ring is %q, want %q", got, want)
	}
}

func (r *rig) sum(network round.Network) error {
	return network.Sum(r.ctx, round.Call{Op: "test.sum"}, make([]float64, 2))
}

func (r *rig) eventually(what string, holds func() bool) {
	r.Helper()
	for !holds() {
		if r.ctx.Err() != nil {
			r.Fatalf("never saw %s; the log has %v", what, r.logs.All())
		}
		time.Sleep(time.Millisecond)
	}
}

func (r *rig) awaitLog(text string) {
	r.Helper()
	r.eventually(text, func() bool { return r.logs.FilterMessageSnippet(text).Len() > 0 })
}

func (r *rig) wantReset(err error) {
	r.Helper()
	if !errors.Is(err, round.ErrReset) {
		r.Fatalf("got %v, want a reset", err)
	}
}

// wantError checks that err has a cause of type E, and all the words.
func wantError[E error](r *rig, err error, words ...string) {
	r.Helper()
	cause, ok := errors.AsType[E](err)
	if !ok {
		r.Fatalf("got %v, want a %T", err, cause)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			r.Errorf("%q lacks %q", err, word)
		}
	}
}

// script is a job: each round's arguments come from the one before.
type script struct {
	brief                   string
	rounds, points, entries int
	// between, if set, runs before each round.
	between func(round int)
}

// play runs the script from its Open, and returns everything that the coordinator saw.
func (s script) play(ctx context.Context, network round.Network) ([]uint64, error) {
	members, err := network.Open(ctx, []byte(s.brief))
	if err != nil {
		return nil, err
	}
	var seen []uint64
	for _, member := range members {
		for _, c := range member.Reply {
			seen = append(seen, uint64(c))
		}
	}
	point, total := make([]float64, s.points), make([]float64, s.entries)
	for i := range s.rounds {
		if s.between != nil {
			s.between(i)
		}
		call := round.Call{Op: []string{"test.plain", "test.other", "test.extreme"}[i%3], Args: slices.Clone(point[:s.points/2])}
		if i%2 == 0 {
			err = network.Lap(ctx, call, point, total)
		} else {
			err = network.Sum(ctx, call, total)
		}
		if err != nil {
			return nil, err
		}
		for _, value := range slices.Concat(point, total) {
			if math.IsNaN(value) {
				value = math.NaN()
			}
			seen = append(seen, math.Float64bits(value))
		}
	}
	return seen, nil
}

// check plays the script to its end, from the start after each reset, and compares it with direct calls.
func (s script) check(ctx context.Context, network round.Network, names ...string) error {
	got, err := s.play(ctx, network)
	for errors.Is(err, round.ErrReset) {
		got, err = s.play(ctx, network)
	}
	if err != nil {
		return err
	}
	var sites []round.Site
	for _, name := range names {
		sites = append(sites, &mixer{name: name})
	}
	s.between = nil
	want, err := s.play(ctx, round.NewDirect(names, sites))
	if err == nil && !slices.Equal(got, want) {
		return errors.New("the rounds differ from those of direct calls")
	}
	return err
}

var short = script{brief: "brief", rounds: 6, points: 5, entries: 3}

func siteNames(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprintf("s%03d", i)
	}
	return names
}
