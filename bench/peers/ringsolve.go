package main

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"runtime"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/party/launch"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// solved is a whole job: the process `coordinator solve`, from its start to its exit.
type solved struct {
	result.Result
	wall, cpu time.Duration
	peak      int64
}

func (b *bench) solveOnce(ctx context.Context, path string, flags ...string) (solved, error) {
	coordinator, err := b.command(ctx, "coordinator")
	if err != nil {
		return solved{}, err
	}
	used, err := measure(ctx, append([]string{coordinator, "solve", path, "--json"}, flags...)...)
	if err != nil {
		return solved{}, err
	}
	s := solved{wall: used.Wall, cpu: used.CPU, peak: used.Peak}
	return s, json.Unmarshal(used.Output, &s.Result)
}

// wholeJob returns the least times and the most memory of several runs.
func (b *bench) wholeJob(ctx context.Context, path string, flags ...string) (s solved, err error) {
	peak, cpu := int64(0), time.Duration(math.MaxInt64)
	wall, err := b.fastest(func() (time.Duration, error) {
		s, err = b.solveOnce(ctx, path, flags...)
		peak, cpu = max(peak, s.peak), min(cpu, s.cpu)
		return s.wall, err
	})
	s.wall, s.cpu, s.peak = wall, cpu, peak
	return s, err
}

// fitAlone runs the same job in this process, over the embedded server,
// and times all that follows the sites' reading of their files.
func (b *bench) fitAlone(ctx context.Context, path string) (time.Duration, error) {
	return b.fastest(func() (time.Duration, error) {
		p, err := problemfile.Load(path)
		if err != nil {
			return 0, err
		}
		runtime.GC()
		var network stopwatch
		r, err := coordinator.Run(ctx, p, coordinator.Options{Private: true, Dial: network.dial})
		if err == nil && !r.Status.Succeeded() {
			err = fmt.Errorf("%s ended %s: %s", path, r.Status, r.Message)
		}
		return network.closed.Sub(network.opened), err
	})
}

// stopwatch is a network that notes when the job was last opened, and when it was done.
type stopwatch struct {
	round.Network
	opened, closed time.Time
}

func (s *stopwatch) dial(ctx context.Context, p *problemfile.Problem) (_ round.Network, err error) {
	s.Network, err = launch.Options{}.Dial(ctx, p)
	return s, err
}

func (s *stopwatch) Open(ctx context.Context, brief []byte) ([]round.Member, error) {
	defer func() { s.opened = time.Now() }()
	return s.Network.Open(ctx, brief)
}

func (s *stopwatch) Close() {
	s.closed = time.Now()
	s.Network.Close()
}
