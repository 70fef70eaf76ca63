package transport

import (
	"context"
	"errors"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

func TestTheCoordinatorMayStartFirst(t *testing.T) {
	r := newRig(t, tickless, true)
	network := r.job(JobConfig{Sites: []string{"b", "a"}})
	done := make(chan error)
	go func() { done <- short.check(r.ctx, network, "b", "a") }()
	r.startAll("a")
	r.eventually("only b missing", func() bool {
		sites := network.Stats().Sites
		return sites[0].Missing && !sites[1].Missing
	})
	r.startAll("b")
	r.must(<-done)
}

func TestWaitingEndsByNamingWhoIsMissing(t *testing.T) {
	r := newRig(t, wary, false)
	_, err := r.job(JobConfig{Sites: []string{"a", "b"}, Wait: 50 * time.Millisecond}).Open(r.ctx, nil)
	wantError[*round.LostError](r, err, "sites a, b: did not appear")
	r.awaitLog("waiting for a, b")

	_, err = r.job(JobConfig{MinSites: 2, Wait: 50 * time.Millisecond}).Open(r.ctx, nil)
	wantError[*round.LostError](r, err, "0 of the 2 needed")
	r.awaitLog("waiting for more workers")
}

func TestUnlistedSitesAreOrderedByName(t *testing.T) {
	r := newRig(t, brisk, false)
	r.startAll("c", "a", "b")
	network := r.job(JobConfig{MinSites: 3})
	r.open(network, "a", "b", "c")
	r.startAll("d")
	r.open(r.job(JobConfig{Sites: []string{"d"}}), "d")
	if network.Grown() {
		t.Error("a late worker is taken in unasked")
	}
	r.open(network, "a", "b", "c")
}

func TestLateJoiners(t *testing.T) {
	bothWays(t, brisk, func(r *rig) {
		r.startAll("m")
		network := r.job(JobConfig{Sites: []string{"m"}, LateJoin: true})
		r.open(network, "m")

		stop := r.start(&mixer{name: "a", onOpen: func(round.Job) error { return usererr.New("no such column") }})
		r.eventually("a joiner", network.Grown)
		r.must(r.sum(network))
		r.open(network, "m")
		r.awaitLog("left out")
		if r.must(r.sum(network)); network.Grown() {
			r.Error("a joiner that refused is tried again")
		}

		stop()
		r.serve(WorkerConfig{Name: "a", Site: &mixer{name: "a"}, Timing: wary})
		r.eventually("the mended joiner", network.Grown)
		r.must(short.check(r.ctx, network, "m", "a"))
	})
}

func TestAFrozenSiteIsWaitedFor(t *testing.T) {
	r := newRig(t, wary, true)
	gag := r.gag()
	r.startAll("a", "b")
	network := r.job(JobConfig{Sites: []string{"a", "b"}})
	s := short
	s.between = func(round int) {
		if round == 2 {
			gag("b", true)
			go func() {
				r.eventually("b missing", func() bool { return network.Stats().Sites[1].Missing })
				gag("b", false)
			}()
		}
	}
	r.must(s.check(r.ctx, network, "a", "b"))
	r.awaitLog("waiting for b")
	if rounds := network.Stats().Rounds; rounds != 1+s.rounds {
		t.Errorf("it took %d rounds", rounds)
	}
}

func TestALostSiteIsDroppedIfTheJobSaysSo(t *testing.T) {
	r := newRig(t, wary, true)
	r.startAll("a", "c")
	stop := r.start(&mixer{name: "b"})
	network := r.job(JobConfig{Sites: []string{"a", "b", "c"}, ContinueOnLoss: true, MinSites: 2})
	r.open(network, "a", "b", "c")
	stop()
	r.wantReset(r.sum(network))
	r.must(short.check(r.ctx, network, "a", "c"))
}

func TestLongComputingIsNotDeath(t *testing.T) {
	r := newRig(t, wary, false)
	r.start(&mixer{name: "a", onServe: func(context.Context, round.Call, []float64) error {
		time.Sleep(5 * wary.Silence)
		return nil
	}})
	network := r.job(JobConfig{Sites: []string{"a"}, Wait: wary.Silence})
	r.open(network, "a")
	r.must(r.sum(network))
}

func TestALapThatCannotBeForwardedEnds(t *testing.T) {
	r := newRig(t, wary, false)
	r.wrap = func(_ string, conn connection) connection {
		return filtered{conn, func(subject string, data []byte) error {
			if strings.Contains(subject, "site-a.site-b") {
				return nil
			}
			return conn.Publish(subject, data)
		}}
	}
	r.startAll("a", "b", "c")
	network := r.job(JobConfig{Sites: []string{"a", "b", "c"}, Wait: wary.Silence})
	r.open(network, "a", "b", "c")
	wantError[*round.LostError](r, network.Lap(r.ctx, round.Call{}, []float64{1}, nil), "site b", "permissions")
}

// restartable is a broker that can be replaced under its clients.
type restartable struct{ current chan *server.Server }

func (b restartable) InProcessConn() (net.Conn, error) {
	s := <-b.current
	defer func() { b.current <- s }()
	return s.InProcessConn()
}

func TestTheBrokerMayRestart(t *testing.T) {
	r := newRig(t, brisk, true)
	broker := restartable{make(chan *server.Server, 1)}
	start := func() {
		private, err := StartPrivate()
		r.must(err)
		t.Cleanup(private.Close)
		broker.current <- private.server
	}
	start()
	r.dial = func() (*nats.Conn, error) {
		return nats.Connect("", nats.InProcessServer(broker), nats.Timeout(deadline), nats.MaxReconnects(-1),
			nats.ReconnectWait(time.Millisecond), nats.ReconnectJitter(time.Millisecond, 0),
			nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
	}
	r.startAll("a", "b")
	s := short
	s.between = func(round int) {
		if round == 2 || round == 3 {
			(<-broker.current).Shutdown()
			start()
		}
	}
	r.must(s.check(r.ctx, r.job(JobConfig{Sites: []string{"a", "b"}}), "a", "b"))
}

func TestAClosedConnectionEndsBothEnds(t *testing.T) {
	r := newRig(t, brisk, false)
	conn := r.conn()
	served := make(chan error)
	go func() { served <- Serve(r.ctx, conn, WorkerConfig{Name: "a", Site: counter{}, Timing: brisk}) }()
	network, err := Coordinate(conn, JobConfig{Sites: []string{"a"}, Timing: brisk})
	r.must(err)
	r.open(network, "a")
	conn.Close()
	wantError[error](r, r.sum(network), "was closed")
	wantError[error](r, <-served, "was closed")
	if network.Close(); !errors.Is(r.sum(network), errClosed) {
		t.Error("a closed job went on")
	}
}

func TestImpossibleJobsAreBadInput(t *testing.T) {
	r := newRig(t, tickless, false)
	for cause, config := range map[string]JobConfig{
		"twice":        {Sites: []string{"a", "a"}},
		"empty":        {Sites: []string{""}},
		"at most 4096": {MinSites: 5000},
		"min_sites":    {Sites: []string{"a"}, MinSites: 2},
	} {
		_, err := Coordinate(r.conn(), config)
		wantError[*usererr.Error](r, err, cause)
	}
}

func TestLocalSitesAreNotMixedWithTheirNamesakes(t *testing.T) {
	r := newRig(t, brisk, true)
	r.startAll("a", "remote")
	var networks []round.Network
	for i, data := range []string{"first", "second"} {
		id := NewJobID()
		network := r.job(JobConfig{ID: id, Sites: []string{"a", "remote"}, Local: []string{"a"}, LateJoin: i == 1})
		waiting, giveUp := context.WithTimeout(r.ctx, 20*brisk.Heartbeat)
		if _, err := network.Open(waiting, nil); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatalf("without its own worker, the job got %v", err)
		}
		giveUp()
		r.serve(WorkerConfig{Name: "a", Site: &mixer{name: data}, OnlyJob: id})
		networks = append(networks, network)
	}
	networks = append(networks, r.job(JobConfig{Sites: []string{"a"}}))
	for i, want := range []string{"first", "second", "a"} {
		members, err := networks[i].Open(r.ctx, nil)
		if r.must(err); !strings.HasPrefix(string(members[0].Reply), want+" of") {
			t.Errorf("job %d got %q", i, members[0].Reply)
		}
	}
}
