package transport

import (
	"bytes"
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

const benchSites = 4

// bareRing returns a lap in which each site only publishes what it receives.
func bareRing(r *rig, subject string, size int) func() {
	hop := func(i int) string { return fmt.Sprint(subject, ".", i) }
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

// turn is how many laps are timed together.
const turn = 10

func timeTurn(do func()) time.Duration {
	began := time.Now()
	for range turn {
		do()
	}
	return time.Since(began)
}

// overTCP moves the rig to a server on loopback, which it dials as the commands do.
// It returns a dialer with the NATS client's defaults.
func (r *rig) overTCP() (stock func() (*nats.Conn, error)) {
	s, err := server.NewServer(&server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, NoSigs: true, NoLog: true})
	r.must(err)
	s.Start()
	r.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(deadline) {
		r.Fatal("the server did not start")
	}
	r.dial = func() (*nats.Conn, error) {
		conn, err := dial.Dial(r.ctx, dial.Options{URL: s.ClientURL()}, nil)
		if err != nil {
			return nil, err
		}
		r.Cleanup(conn.Close)
		return conn.Conn, nil
	}
	return func() (*nats.Conn, error) { return nats.Connect(s.ClientURL()) }
}

func BenchmarkLap(b *testing.B) {
	for _, mode := range []struct {
		name        string
		secure, tcp bool
	}{{"embedded", false, false}, {"embedded-secure", true, false}, {"tcp-secure", true, true}} {
		for _, variables := range []int{10, 1000, 100_000} {
			b.Run(fmt.Sprintf("%s/variables=%d", mode.name, variables), func(b *testing.B) {
				r := newRig(b, Timing{}, mode.secure)
				stock := r.dial
				if mode.tcp {
					stock = r.overTCP()
				}
				compareLaps(b, r, stock, variables)
			})
		}
	}
}

// compareLaps takes turns with bare forwarding of as many bytes, so that both meet the same load.
// Bare NATS has the client's defaults. The tuned ring is as bare, on connections like the parties' own.
func compareLaps(b *testing.B, r *rig, stock func() (*nats.Conn, error), variables int) {
	names := siteNames(benchSites)
	for _, name := range names {
		r.serve(WorkerConfig{Name: name, Site: counter{}})
	}
	network := r.job(JobConfig{Sites: names})
	r.open(network, names...)
	point, total := make([]float64, variables), make([]float64, 1)
	lap := func() {
		if err := network.Lap(r.ctx, round.Call{Op: "bench.lap"}, point, total); err != nil {
			b.Fatal(err)
		}
	}
	timeTurn(lap) // until the windows have opened
	before := network.Stats().Bytes
	lap()
	size := int(network.Stats().Bytes-before) / (benchSites + 1)
	tuned := bareRing(r, "tuned", size)
	r.dial = stock
	bare := bareRing(r, "bare", size)
	var laps, bares, tuneds []time.Duration
	for b.Loop() {
		laps, bares = append(laps, timeTurn(lap)), append(bares, timeTurn(bare))
		tuneds = append(tuneds, timeTurn(tuned))
	}
	b.ReportMetric(median(laps)/turn, "ns/op")
	b.ReportMetric(median(bares)/turn, "bare-ns/op")
	b.ReportMetric(median(laps)/median(bares), "x-bare")
	b.ReportMetric(mean(laps)/turn, "mean-ns/op")
	b.ReportMetric(mean(bares)/turn, "bare-mean-ns/op")
	b.ReportMetric(mean(laps)/mean(bares), "x-bare-mean")
	b.ReportMetric(median(laps)/median(tuneds), "x-tuned")
}

func mean(times []time.Duration) float64 {
	var sum time.Duration
	for _, t := range times {
		sum += t
	}
	return float64(sum) / float64(len(times))
}

// median leaves out the few turns in which another process took the core, which weigh on the mean.
func median(times []time.Duration) float64 {
	slices.Sort(times)
	return float64(times[len(times)/2])
}

// BenchmarkOpen joins standing workers to a secure job when every frame takes 20 ms.
func BenchmarkOpen(b *testing.B) {
	const delay = 20 * time.Millisecond
	r := newRig(b, Timing{}, true)
	r.wrap = func(_ string, conn connection) connection {
		return filtered{conn, func(subject string, data []byte) error {
			data = bytes.Clone(data)
			time.AfterFunc(delay, func() { _ = conn.Publish(subject, data) })
			return nil
		}}
	}
	names := siteNames(benchSites)
	r.startAll(names...)
	network := r.job(JobConfig{Sites: names})
	r.open(network, names...)
	for b.Loop() {
		r.open(network, names...)
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/float64(2*delay), "round-trips")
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
