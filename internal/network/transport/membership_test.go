package transport

import (
	"slices"
	"strings"
	"testing"
	"time"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// runningMembership has the default timing, and has opened a job at a, b and c.
func runningMembership(config JobConfig) *membership {
	config.Sites, config.Wait = []string{"a", "b", "c"}, time.Minute
	config.Log, config.Timing = zap.NewNop(), Timing{}.withDefaults()
	r := newMembership(config)
	pass(r, time.Second, true, config.Sites...)
	r.fixed = true
	r.confirm()
	return r
}

// pass lets time go by, in which only the named sites answer.
func pass(r *membership, span time.Duration, connected bool, answering ...string) {
	for range span / r.config.Timing.Heartbeat {
		r.tick(connected)
		for _, name := range answering {
			if p := r.lookUp(protocol.Site(name)); p != nil {
				r.pong(p, pongBody{worker: workerID{1}}, protocol.Revision)
			}
		}
	}
}

func wantRing(t *testing.T, r *membership, want ...string) {
	t.Helper()
	if !slices.Equal(r.names(), want) {
		t.Errorf("the ring is %q, want %q", r.names(), want)
	}
}

func TestADeadSiteIsNoticedWithinFiveSecondsAndWaitedFor(t *testing.T) {
	r := runningMembership(JobConfig{})
	if pass(r, 3*time.Second, true, "a", "c"); r.absent() != nil {
		t.Errorf("%q are missing after a short pause", r.absent())
	}
	if pass(r, time.Second, true, "a", "c"); !slices.Equal(r.absent(), []string{"b"}) {
		t.Errorf("%q are missing after 4 s", r.absent())
	}
	if pass(r, 55*time.Second, true, "a", "c"); r.overdue() != nil || r.broken != nil {
		t.Errorf("gave up early: %v", r.overdue())
	}
	pass(r, time.Second, true, "a", "c")
	if err := r.overdue(); err == nil || !strings.HasPrefix(err.Error(), "site b: fell silent") {
		t.Errorf("got %v", err)
	}
	wantRing(t, r, "a", "b", "c")
}

func TestAnOutageOfTheBrokerDropsNoSite(t *testing.T) {
	for _, noticed := range []bool{true, false} {
		r := runningMembership(JobConfig{ContinueOnLoss: true})
		pass(r, time.Second, true, "a", "b")
		pass(r, 30*time.Second, !noticed)
		pass(r, 3*time.Second, true, "a")
		pass(r, 30*time.Second, true, "a", "b", "c")
		wantRing(t, r, "a", "b", "c")
	}
}

func TestLossesStopAtMinSites(t *testing.T) {
	r := runningMembership(JobConfig{ContinueOnLoss: true, MinSites: 2})
	pass(r, 4*time.Second, true, "a", "c")
	wantRing(t, r, "a", "c")
	pass(r, 30*time.Second, true, "a", "b")
	wantRing(t, r, "a", "c")
}

func TestADroppedSiteReturnsToItsPlaceIfLateJoinersMay(t *testing.T) {
	r := runningMembership(JobConfig{ContinueOnLoss: true, LateJoin: true})
	if pass(r, 4*time.Second, true, "a", "c"); r.grown() {
		t.Error("a dead site is waiting to join")
	}
	if pass(r, time.Second, true, "a", "c", "b", "A"); !r.grown() {
		t.Error("nobody is waiting to join")
	}
	r.beginEpoch()
	if ready, err := r.gathered(); ready || err != nil {
		t.Errorf("ready without fresh keys: %v", err)
	}
	wantRing(t, r, "a", "b", "c", "A")
	pass(r, 4*time.Second, true, "a", "b", "c")
	if ready, err := r.gathered(); !ready || err != nil {
		t.Errorf("waiting for a joiner that has gone: %v", err)
	}
}

func TestAnUnreachableBrokerIsBlamed(t *testing.T) {
	r := runningMembership(JobConfig{})
	pass(r, time.Minute, false)
	if err := r.overdue(); err == nil || !strings.Contains(err.Error(), "broker cannot be reached") {
		t.Errorf("got %v", err)
	}
}

func TestAJobShrinksToOneSiteOnlyIfItSaysSo(t *testing.T) {
	r := runningMembership(JobConfig{ContinueOnLoss: true})
	pass(r, 5*time.Second, true, "a", "b")
	pass(r, time.Minute, true, "a")
	wantRing(t, r, "a", "b")
	if err := r.overdue(); err == nil || !strings.Contains(err.Error(), "min_sites is 1") {
		t.Errorf("got %v", err)
	}
	r = runningMembership(JobConfig{ContinueOnLoss: true, MinSites: 1})
	pass(r, 5*time.Second, true, "a")
	wantRing(t, r, "a")
}

func TestASiteIsNotDroppedWhileItsBacklogMayBeDraining(t *testing.T) {
	for _, c := range []struct {
		title        string
		revision     uint8
		moving       bool
		kept, before time.Duration
	}{
		{"while words move somewhere", protocol.Revision, true, drainTime(maxWindow), 40 * time.Second},
		{"while nothing moves", protocol.Revision, false, drainTime(maxChunk), 10 * time.Second},
		{"if it would not tell what it receives", 0, false, drainTime(maxWindow), 40 * time.Second},
	} {
		r := runningMembership(JobConfig{ContinueOnLoss: true})
		r.ring[1].backlog, r.ring[1].revision, r.still = maxWindow, c.revision, 0
		var silent time.Duration
		for ; len(r.ring) == 3; silent += r.config.Timing.Heartbeat {
			pass(r, r.config.Timing.Heartbeat, true, "a", "c")
			if c.moving {
				r.still = 0
			}
		}
		if silent <= c.kept || silent >= c.before {
			t.Errorf("%s, it is dropped after %v", c.title, silent)
		}
	}
}

func TestAWorkerThatComesBackAfterAnotherContestsTheName(t *testing.T) {
	r := runningMembership(JobConfig{})
	answer := func(worker byte) { r.pong(r.ring[0], pongBody{worker: workerID{worker}}, 0) }
	answer(2)
	answer(3)
	if r.contested != nil {
		t.Error("restarts are taken for a contest")
	}
	answer(2)
	if !slices.Equal(r.contested, []string{"a"}) {
		t.Errorf("%q are contested", r.contested)
	}
}
