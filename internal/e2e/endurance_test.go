package e2e

import (
	"context"
	"path/filepath"
	"runtime"
	"sync"
	"testing"

	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/network/invite"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// It measures this process, so it does not run beside the others.
func TestTwoHundredJobsLeaveAWorkerFlat(t *testing.T) {
	s := &study{T: t, dir: t.TempDir()}
	s.writeTable("north.csv", table(1))
	broker := brokertest.Start(t)
	worker := launch.Worker{
		Site:    problemfile.Site{Data: filepath.Join(s.dir, "north.csv")},
		Connect: dial.Options{Invite: broker.Invite("north")}, Log: zap.NewNop(),
	}
	var serving sync.WaitGroup
	defer serving.Wait()
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	serving.Go(func() {
		if err := worker.Serve(ctx); err != nil {
			t.Error(err)
		}
	})

	p, err := problemfile.Load(s.write("job.yaml", model+"membership: {wait: 1m}\n"+remote("north")))
	s.must(err)
	hub := launch.Options{Connect: dial.Options{Invite: broker.Invite(invite.CoordinatorName)}}
	run := func(jobs int) {
		for range jobs {
			r, err := coordinator.Run(ctx, p, coordinator.Options{Dial: hub.Dial})
			if s.must(err); r.Status != driver.Solved {
				t.Fatalf("a job ended %s: %s", r.Status, r.Message)
			}
		}
	}
	run(10)
	goroutines, before := runtime.NumGoroutine(), liveHeap()
	run(200)
	brokertest.Eventually(t, "the goroutines end", func() bool { return runtime.NumGoroutine() <= goroutines })
	// One job's rows and masks are over 20 kB at the worker.
	grown := liveHeap() - before
	if t.Logf("the heap grew by %d bytes", grown); grown > 3<<19 {
		t.Fail()
	}
}

func liveHeap() int64 {
	// Pools empty at the second collection.
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}
