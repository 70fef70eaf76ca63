package transport

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

func TestRoundsEqualDirectCalls(t *testing.T) {
	bothWays(t, tickless, func(r *rig) {
		names := []string{"zurich", "St. Mary's", "*", "coordinator"}
		r.startAll(names...)
		for sites := 1; sites <= len(names); sites++ {
			for _, s := range []script{
				short,
				{rounds: 6},
				{rounds: 6, points: 1, entries: 33},
				{rounds: 6, points: 1000, entries: 1000},
			} {
				network := r.job(JobConfig{Sites: names[:sites]})
				r.must(s.check(r.ctx, network, names[:sites]...))
				network.Close()
			}
		}
	})
}

func TestMessagesPastThePayloadLimit(t *testing.T) {
	bothWays(t, tickless, func(r *rig) {
		names := siteNames(3)
		r.startAll(names...)
		large := script{brief: string(make([]byte, 3<<20+1)), rounds: 4, points: 300_001, entries: 140_003}
		r.must(large.check(r.ctx, r.job(JobConfig{Sites: names}), names...))
	})
}

func TestAHessianOfTwoThousandVariables(t *testing.T) {
	r := newRig(t, tickless, true)
	const entries = 2000 * 2001 / 2
	names := siteNames(3)
	for _, name := range names {
		r.serve(WorkerConfig{Name: name, Site: counter{}})
	}
	network := r.job(JobConfig{Sites: names})
	r.open(network, names...)
	total := make([]float64, entries)
	r.must(network.Sum(r.ctx, round.Call{}, total))
	for j, got := range total {
		if got != 3*float64(j) {
			t.Fatalf("entry %d is %g", j, got)
		}
	}
	if stats := network.Stats(); stats.Rounds != 2 || stats.Bytes > 3*entries*33 {
		t.Errorf("it took %d rounds and %d bytes", stats.Rounds, stats.Bytes)
	}
}

// counter is a site that leaves the point alone, and whose part is 0, 1, 2, …
type counter struct{}

func (counter) NewSession() round.Session                       { return counter{} }
func (counter) Open(context.Context, round.Job) ([]byte, error) { return nil, nil }
func (counter) Close()                                          {}

func (counter) Serve(_ context.Context, _ round.Call, _, part []float64) error {
	for j := range part {
		part[j] = float64(j)
	}
	return nil
}

func TestAHundredWorkers(t *testing.T) {
	bothWays(t, Timing{Silence: time.Hour}, func(r *rig) {
		names := siteNames(100)
		r.startAll(names...)
		s := script{rounds: 6, points: 100, entries: 100}
		r.must(s.check(r.ctx, r.job(JobConfig{MinSites: len(names)}), names...))
	})
}

func TestJobsOnOneBrokerStayApart(t *testing.T) {
	bothWays(t, tickless, func(r *rig) {
		r.startAll("a", "b", "c")
		var jobs errgroup.Group
		for i, names := range [][]string{{"a", "b", "c"}, {"c", "b", "a"}, {"b"}, {"a", "b", "c"}} {
			network := r.job(JobConfig{Sites: names})
			s := script{brief: fmt.Sprint(i), rounds: 100, points: 10, entries: 4}
			jobs.Go(func() error { return s.check(r.ctx, network, names...) })
		}
		r.must(jobs.Wait())
	})
}

func TestLapsBypassTheCoordinator(t *testing.T) {
	r := newRig(t, tickless, false)
	var mu sync.Mutex
	var hops []string
	var traffic int64
	r.wrap = func(party string, conn connection) connection {
		return filtered{conn, func(subject string, data []byte) error {
			if to, _ := protocol.ParseSubject(subject); to.Lane == protocol.DataLane {
				mu.Lock()
				hops, traffic = append(hops, party+">"+string(to.To)), traffic+int64(len(data))
				mu.Unlock()
			}
			return conn.Publish(subject, data)
		}}
	}
	const pause = 5 * time.Millisecond
	r.start(&mixer{name: "a", onServe: func(context.Context, round.Call, []float64) error {
		time.Sleep(pause)
		return nil
	}})
	r.startAll("b")
	network := r.job(JobConfig{Sites: []string{"a", "b"}})
	r.open(network, "a", "b")
	r.must(network.Lap(r.ctx, round.Call{}, make([]float64, 3), make([]float64, 1)))
	mu.Lock()
	defer mu.Unlock()
	if want := []string{"coordinator>site-a", "a>site-b", "b>coordinator"}; !slices.Equal(hops[4:], want) {
		t.Errorf("the lap went %q, want %q", hops[4:], want)
	}
	if stats := network.Stats(); stats.Rounds != 2 || stats.Bytes != traffic || stats.Sites[0].Busy < pause {
		t.Errorf("got %+v after %d bytes", stats, traffic)
	}
}

func TestAnAbandonedRoundIsCancelled(t *testing.T) {
	bothWays(t, tickless, func(r *rig) {
		ctx, interrupt := context.WithCancel(r.ctx)
		r.start(&mixer{name: "a", onServe: func(ctx context.Context, call round.Call, _ []float64) error {
			if call.Op == "test.endless" {
				interrupt()
				<-ctx.Done()
			}
			return ctx.Err()
		}})
		r.startAll("b")
		network := r.job(JobConfig{Sites: []string{"a", "b"}})
		r.open(network, "a", "b")
		point := []float64{1}
		if err := network.Lap(ctx, round.Call{Op: "test.endless"}, point, nil); !errors.Is(err, context.Canceled) || point[0] != 1 {
			r.Fatalf("got %v, %v", point, err)
		}
		r.must(r.sum(network))
	})
}

func TestASecureJobShowsTheBrokerNothing(t *testing.T) {
	const secret = 1234.56789
	bothWays(t, tickless, func(r *rig) {
		tap := r.conn()
		heard, err := tap.SubscribeSync(">")
		r.must(err)
		r.must(tap.Flush())
		r.start(&mixer{name: "a", onServe: func(context.Context, round.Call, []float64) error { return errors.New("a secret cause") }})
		network := r.job(JobConfig{Sites: []string{"a"}})
		_, err = network.Open(r.ctx, []byte("a secret brief"))
		r.must(err)
		wantError[*round.SiteError](r, network.Sum(r.ctx, round.Call{Op: "a secret op", Args: []float64{secret}}, nil))
		network.Close()
		var traffic []byte
		for ended := false; !ended; {
			msg, err := heard.NextMsgWithContext(r.ctx)
			r.must(err)
			frame, _ := protocol.Decode(msg.Data)
			traffic, ended = append(traffic, msg.Data...), frame.Kind == protocol.End
		}
		number := string(wordbuf.Bytes([]uint64{math.Float64bits(secret)}))
		for _, text := range []string{"a secret brief", "read 14 bytes", "a secret op", number, "a secret cause"} {
			if shown := bytes.Contains(traffic, []byte(text)); shown == r.secure {
				r.Errorf("%q in the traffic: %v", text, shown)
			}
		}
	})
}
