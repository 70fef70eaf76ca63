package cluster

import (
	"fmt"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/ring"
	"github.com/ringsolve/ringsolve/internal/words"
)

const benchSites = 4

// bareRing returns a lap in which each site only publishes what it receives.
func bareRing(r *rig, size int) func() {
	hop := func(i int) string { return fmt.Sprint("bare.", i) }
	listen := func(conn *nats.Conn, i int, handle nats.MsgHandler) {
		_, err := conn.Subscribe(hop(i), handle)
		r.must(err)
		r.must(conn.Flush())
	}
	for i := range benchSites {
		conn, next := r.conn(), hop(i+1)
		listen(conn, i, func(msg *nats.Msg) { _ = conn.Publish(next, msg.Data) })
	}
	conn, first, back, payload := r.conn(), hop(0), make(chan struct{}, 1), make([]byte, size)
	listen(conn, benchSites, func(*nats.Msg) { back <- struct{}{} })
	return func() {
		_ = conn.Publish(first, payload)
		<-back
	}
}

func timed(times int, do func()) time.Duration {
	began := time.Now()
	for range times {
		do()
	}
	return time.Since(began)
}

// BenchmarkLap takes turns with bare forwarding of the point's bytes, so that both meet the same load.
func BenchmarkLap(b *testing.B) {
	const turn = 10
	for _, secure := range []bool{false, true} {
		for _, variables := range []int{10, 1000, 100_000} {
			b.Run(fmt.Sprintf("secure=%v/variables=%d", secure, variables), func(b *testing.B) {
				r := newRig(b, Timing{}, secure)
				names := siteNames(benchSites)
				for _, name := range names {
					r.serve(WorkerConfig{Name: name, Site: counter{}})
				}
				network := r.job(JobConfig{Sites: names})
				r.open(network, names...)
				point, total := make([]float64, variables), make([]float64, 1)
				lap := func() {
					if err := network.Lap(r.ctx, ring.Call{Op: "bench.lap"}, point, total); err != nil {
						b.Fatal(err)
					}
				}
				bare := bareRing(r, variables*words.Size)
				var lapTime, bareTime time.Duration
				for b.Loop() {
					lapTime += timed(turn, lap)
					bareTime += timed(turn, bare)
				}
				b.ReportMetric(float64(lapTime)/float64(turn*b.N), "ns/op")
				b.ReportMetric(float64(bareTime)/float64(turn*b.N), "bare-ns/op")
				b.ReportMetric(float64(lapTime)/float64(bareTime), "x-bare")
			})
		}
	}
}

// BenchmarkStart is what the network adds to a job in one process: broker, workers, Open and Close.
func BenchmarkStart(b *testing.B) {
	for b.Loop() {
		r := newRig(b, Timing{}, false)
		names := siteNames(benchSites)
		r.startAll(names...)
		network := r.job(JobConfig{Sites: names})
		r.open(network, names...)
		network.Close()
	}
}
