package transport

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

func TestErrorsCrossWithoutTheirPrivateDetail(t *testing.T) {
	bothWays(t, tickless, func(r *rig) {
		bad := usererr.At(usererr.Position{File: "b.csv", Line: 7}, "age is not a number").WithFix("mend it").WithPrivate("Ada")
		r.start(&mixer{name: "b", onOpen: func(round.Job) error { return errors.Join(bad, usererr.New("second")) }})
		r.start(&mixer{name: "c", onOpen: func(round.Job) error { return errors.New("disk on fire") }})
		r.startAll("a")
		network := r.job(JobConfig{Sites: []string{"a", "b", "c"}})
		members, err := network.Open(r.ctx, nil)
		wantError[*round.SiteError](r, err, "site b: b.csv:7: age", "site c: disk on fire")
		if len(members) != 1 || members[0].Name != "a" {
			r.Errorf("the members are %v", members)
		}
		want := *bad
		want.Private = ""
		if faults := usererr.All(err); len(faults) != 2 || *faults[0] != want {
			r.Errorf("the faults are %+v", faults)
		}
		if log := fmt.Sprint(r.logs.All()); !strings.Contains(log, "worker check") || strings.Contains(log, "Ada") {
			r.Errorf("the log has %s", log)
		}
		r.wantReset(r.sum(network))
	})
}

func TestAWorkerSurvivesAPanic(t *testing.T) {
	bothWays(t, tickless, func(r *rig) {
		r.start(&mixer{name: "b", onServe: func(_ context.Context, call round.Call, _ []float64) error {
			if call.Op == "test.panic" {
				panic("Ada")
			}
			return nil
		}})
		r.startAll("a", "c")
		network := r.job(JobConfig{Sites: []string{"a", "b", "c"}})
		r.open(network, "a", "b", "c")
		call := round.Call{Op: "test.panic"}
		for _, err := range []error{network.Sum(r.ctx, call, make([]float64, 1)), network.Lap(r.ctx, call, []float64{1}, nil)} {
			if wantError[*round.SiteError](r, err, "site b"); strings.Contains(err.Error(), "Ada") || usererr.Is(err) {
				r.Errorf("got %v", err)
			}
		}
		r.must(short.check(r.ctx, network, "a", "b", "c"))
	})
}

func TestASecureWorkerRefusesAnOpenJob(t *testing.T) {
	r := newRig(t, tickless, false)
	r.serve(WorkerConfig{Name: "a", Site: counter{}, Secure: true})
	_, err := r.job(JobConfig{Sites: []string{"a"}}).Open(r.ctx, nil)
	wantError[*round.SiteError](r, err, "site a", "sealed and masked")
}

func TestAnotherProtocolVersionIsNamed(t *testing.T) {
	for _, newer := range []string{"a", "coordinator"} {
		r := newRig(t, brisk, false)
		r.wrap = func(party string, conn connection) connection {
			return filtered{conn, func(subject string, data []byte) error {
				if party == newer {
					data = []byte{'R', 'S', protocol.Version + 1}
					data = binary.LittleEndian.AppendUint32(data, crc32.ChecksumIEEE(data))
				}
				return conn.Publish(subject, data)
			}}
		}
		r.startAll("a")
		_, err := r.job(JobConfig{Sites: []string{"a"}}).Open(r.ctx, nil)
		wantError[*round.SiteError](r, err, "site a", "protocol version 2", "version 1")
	}
}

func TestLimitsAreRefusedAtOnce(t *testing.T) {
	bothWays(t, tickless, func(r *rig) {
		r.serve(WorkerConfig{Name: "a", Site: &mixer{name: "a"}, MaxJobs: 1, MaxRoundBytes: 1 << 20})
		first, second := r.job(JobConfig{Sites: []string{"a"}}), r.job(JobConfig{Sites: []string{"a"}})
		r.open(first, "a")
		large := make([]float64, 1<<18)
		wantError[*usererr.Error](r, first.Sum(r.ctx, round.Call{}, large), "site a", "limit is 1 MiB")
		wantError[*usererr.Error](r, first.Lap(r.ctx, round.Call{}, large, nil), "site a", "needs 2 MiB")
		r.must(r.sum(first))

		_, err := second.Open(r.ctx, nil)
		wantError[*round.SiteError](r, err, "limit of 1 open jobs")
		first.Close()
		r.must(short.check(r.ctx, second, "a"))
	})
}

type testMeter struct {
	serving                      atomic.Bool
	jobs, rounds, received, sent atomic.Int64
}

func (m *testMeter) Serving(serving bool)      { m.serving.Store(serving) }
func (m *testMeter) Jobs(open int)             { m.jobs.Store(int64(open)) }
func (m *testMeter) Round(time.Duration, bool) { m.rounds.Add(1) }

func (m *testMeter) Traffic(received, sent int) {
	m.received.Add(int64(received))
	m.sent.Add(int64(sent))
}

func TestTheMeterAgreesWithTheCoordinator(t *testing.T) {
	r := newRig(t, tickless, true)
	var meter testMeter
	stop := r.serve(WorkerConfig{Name: "a", Site: &mixer{name: "a"}, Meter: &meter})
	network := r.job(JobConfig{Sites: []string{"a"}})
	r.must(short.check(r.ctx, network, "a"))
	if !meter.serving.Load() || meter.jobs.Load() != 1 {
		t.Error("the meter shows no job")
	}
	stop()
	stats := network.Stats()
	if meter.rounds.Load() != int64(stats.Rounds) || meter.received.Load()+meter.sent.Load() != stats.Bytes ||
		meter.serving.Load() || meter.jobs.Load() != 0 {
		t.Errorf("the meter has %+v, and the coordinator %+v", &meter, stats)
	}
}

func TestASecondWorkerUnderOneNameStandsBy(t *testing.T) {
	r := newRig(t, wary, true)
	stop := r.start(&mixer{name: "a"})
	network := r.job(JobConfig{Sites: []string{"a"}})
	r.open(network, "a")
	twin := &mixer{name: "a"}
	r.start(twin)
	r.awaitLog(`another worker is already serving under the name "a"`)
	r.must(short.check(r.ctx, network, "a"))
	if twin.sessions.Load() != 0 {
		t.Error("the second worker took the job")
	}
	stop()
	r.wantReset(r.sum(network))
	r.must(short.check(r.ctx, network, "a"))
}

func TestOfTwoWorkersThatBothServeTheLaterYields(t *testing.T) {
	earlier := claim{id: newWorkerID(time.Unix(1, 0)), standing: serving}
	later := claim{id: newWorkerID(time.Unix(2, 0)), standing: serving}
	earlier.heard(later.id)
	later.heard(earlier.id)
	// A newcomer yields even if its clock is behind.
	newcomer := claim{id: newWorkerID(time.Unix(0, 0))}
	newcomer.heard(earlier.id)
	newcomer.unopposed()
	got := []standing{earlier.standing, later.standing, newcomer.standing}
	if !slices.Equal(got, []standing{serving, standingBy, standingBy}) {
		t.Errorf("got %v", got)
	}
}

func TestAKilledCoordinatorsJobIsFreed(t *testing.T) {
	for _, lease := range []time.Duration{wary.Silence, time.Hour} {
		r := newRig(t, Timing{Heartbeat: wary.Heartbeat, Silence: wary.Silence, Lease: lease}, false)
		gag := r.gag()
		site := &mixer{name: "a"}
		r.serve(WorkerConfig{Name: "a", Site: site, MaxJobs: 1})
		r.open(r.job(JobConfig{Sites: []string{"a"}}), "a")
		gag("coordinator", true)
		if lease == wary.Silence {
			r.eventually("the session closed", func() bool { return site.sessions.Load() == 0 })
			continue
		}
		// Long before the lease ends, a job that needs its place gets it.
		r.wrap = nil
		next := r.job(JobConfig{Sites: []string{"a"}})
		r.eventually("room for the next job", func() bool { return short.check(r.ctx, next, "a") == nil })
		r.eventually("one session", func() bool { return site.sessions.Load() == 1 })
	}
}

// hoarder is a site that holds a large table for each job.
type hoarder struct {
	counter
	rows []byte
}

const hoard = 8 * smallHeap

func (*hoarder) NewSession() round.Session { return &hoarder{rows: make([]byte, hoard)} }

func TestAJobsMemoryGoesBackToTheSystem(t *testing.T) {
	r := newRig(t, tickless, false)
	r.serve(WorkerConfig{Name: "a", Site: new(hoarder)})
	network := r.job(JobConfig{Sites: []string{"a"}})
	if r.open(network, "a"); heapHeld() < hoard {
		t.Fatal("the job holds nothing")
	}
	network.Close()
	// Nothing else here starts a collection, and the runtime's own comes after two minutes.
	soon, cancel := context.WithTimeout(r.ctx, deadline/2)
	defer cancel()
	r.ctx = soon
	r.eventually("the memory released", func() bool { return heapHeld() < hoard/2 })
}

func TestAContestedNameIsReportedWhicheverWorkerIsOld(t *testing.T) {
	for _, oldOne := range []int{-1, 0, 1} {
		r := newRig(t, wary, true)
		started := 0
		r.wrap = func(party string, conn connection) connection {
			if party == "a" {
				started++
			}
			if party != "a" || started-1 != oldOne {
				return conn
			}
			// A released worker asks for its name once, and tells the coordinator nothing.
			var asked atomic.Bool
			return filtered{ofRevisionZero(conn), func(subject string, data []byte) error {
				if frame, _ := protocol.Decode(data); frame.Kind == protocol.Claim && asked.Swap(true) {
					return nil
				}
				return ofRevisionZero(conn).Publish(subject, data)
			}}
		}
		r.startAll("a", "b")
		calm := r.job(JobConfig{Sites: []string{"a", "b"}})
		r.open(calm, "a", "b")
		if contested := calm.Stats().Contested; contested != nil {
			t.Errorf("%q are contested", contested)
		}
		calm.Close()
		r.startAll("a")
		r.awaitLog("another worker is already serving")
		network := r.job(JobConfig{Sites: []string{"a", "b"}})
		r.open(network, "a", "b")
		r.eventually("the contest", func() bool { return slices.Equal(network.Stats().Contested, []string{"a"}) })
		r.awaitLog("the name a is contested")
	}
}
