package transport

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/network/identity"
	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

var faultRuns = flag.Uint64("fault-runs", 120, "how many seeds TestFaultsNeverChangeTheAnswer tries")

// The seed fixes each run's job, restarts and draws; which frame meets which draw is up to the scheduler.
func TestFaultsNeverChangeTheAnswer(t *testing.T) {
	const atOnce = 9 // odd, so that the lanes share the long runs
	var running sync.WaitGroup
	for lane := range uint64(atOnce) {
		running.Go(func() {
			for seed := lane; seed < *faultRuns; seed += atOnce {
				t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) { runInBadWeather(t, seed) })
			}
		})
	}
	running.Wait()
}

func runInBadWeather(t *testing.T, seed uint64) {
	random := rand.New(rand.NewPCG(seed, 0))
	w := &weather{chance: 0.01 + 0.03*random.Float64(), random: rand.New(rand.NewPCG(seed, 1))}
	t.Cleanup(w.late.Wait)
	r := newRig(t, brisk, seed%2 == 0)
	names := siteNames(1 + random.IntN(4))
	s := script{brief: fmt.Sprint(seed), rounds: 8, points: random.IntN(400), entries: random.IntN(80)}
	payload := int64(2048)
	if seed%8 < 2 { // sums that go by a tree of up to three levels, in windows
		names, s.rounds, s.entries, payload = siteNames(3+random.IntN(4)), 4, 400+random.IntN(800), 8192
	}
	links, released := newLinks(t), map[string]bool{}
	for _, party := range append(names, "coordinator") {
		released[party] = party != "coordinator" && random.IntN(6) == 0
		switch random.IntN(6) {
		case 0:
			links.set(party, time.Duration(1+random.IntN(5))*brisk.Heartbeat, 0)
		case 1:
			links.set(party, 0, 250_000<<random.IntN(4))
		}
	}
	r.wrap = func(party string, conn connection) connection {
		conn = w.afflict(links.carry(party, cramped{conn, payload}))
		if released[party] {
			return ofRevisionZero(conn)
		}
		return conn
	}
	var id *identity.Identity
	if seed%3 == 0 {
		id = identity.New()
	}
	stops := make([]func(), len(names))
	start := func(i int) {
		// A delayed frame of its predecessor makes a worker stand by until Silence has passed.
		stops[i] = r.serve(WorkerConfig{Name: names[i], Site: &mixer{name: names[i]}, Identity: id, Timing: Timing{
			Heartbeat: brisk.Heartbeat, Silence: 10 * brisk.Heartbeat, Lease: brisk.Lease,
		}})
	}
	for i := range names {
		start(i)
	}
	restarts := random.IntN(3)
	s.between = func(int) {
		if restarts > 0 && random.IntN(4) == 0 {
			restarts--
			i := random.IntN(len(names))
			stops[i]()
			start(i)
		}
	}
	network := r.job(JobConfig{Sites: names, Identity: id})
	if seed%5 == 0 {
		// A coordinator that dies leaves its frames in flight, and its job open at the sites.
		_, _ = script{rounds: 1, points: 300}.play(r.ctx, r.job(JobConfig{Sites: names}))
	}
	r.must(s.check(r.ctx, network, names...))
	for w.faults.Load() == 0 {
		r.must(s.check(r.ctx, network, names...))
	}
}

func TestWindowsSurviveFaults(t *testing.T) {
	w := &weather{chance: 0.02, random: rand.New(rand.NewPCG(1, 1))}
	t.Cleanup(w.late.Wait)
	bothWays(t, brisk, func(r *rig) {
		r.wrap = func(_ string, conn connection) connection { return w.afflict(conn) }
		r.startAll("a", "b")
		large := script{rounds: 2, points: 2 * maxWindow, entries: maxWindow}
		r.must(large.check(r.ctx, r.job(JobConfig{Sites: []string{"a", "b"}}), "a", "b"))
	})
}

func TestARestartInTheMiddleOfARoundIsAReset(t *testing.T) {
	bothWays(t, brisk, func(r *rig) {
		computing := make(chan struct{})
		stop := r.start(&mixer{name: "b", onServe: func(ctx context.Context, _ round.Call, _ []float64) error {
			close(computing)
			<-ctx.Done()
			return ctx.Err()
		}})
		r.startAll("a")
		network := r.job(JobConfig{Sites: []string{"a", "b"}})
		r.open(network, "a", "b")
		ended := make(chan error)
		go func() { ended <- r.sum(network) }()
		<-computing
		stop()
		r.serve(WorkerConfig{Name: "b", Site: &mixer{name: "b"}, Timing: wary})
		r.wantReset(<-ended)
		r.wantReset(r.sum(network))
		r.must(short.check(r.ctx, network, "a", "b"))
	})
}

// A frame with a true checksum and nonsense inside can come from a faulty peer.
func FuzzMessages(f *testing.F) {
	call := round.Call{Op: "test.plain", Args: []float64{1}}
	f.Add(wordbuf.Bytes(encodeRequest(nil, call, 2, 2, batonLength(2, 2, 1, false))))
	openings := []protocol.Kind{protocol.Open, protocol.OpenExtended}
	for _, kind := range openings {
		f.Add(wordbuf.Bytes(opening{brief: []byte("brief"), sites: []openedSite{{name: "a", signature: identity.New().Sign(nil)}}}.encode(kind)))
	}
	f.Add(wordbuf.Bytes(encodeFailure(errMalformed)))
	f.Fuzz(func(t *testing.T, data []byte) {
		message := make([]uint64, len(data)/wordbuf.Size)
		wordbuf.Read(message, data)
		if r, err := decodeRequest(message); err == nil && len(r.call.Args)+len(r.baton) > len(message) {
			t.Errorf("a request outgrew its message: %+v", r)
		}
		for _, kind := range openings {
			if o, err := decodeOpening(kind, message); err == nil && len(o.encode(kind)) != len(message) {
				t.Errorf("an opening differs from its message: %+v", o)
			}
		}
		if decodeFailure(message) == nil {
			t.Error("a failure became a success")
		}
	})
}
