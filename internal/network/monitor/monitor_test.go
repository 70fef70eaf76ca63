package monitor_test

import (
	"errors"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/monitor"
)

func wantMetrics(t *testing.T, s *monitor.Server, lines ...string) {
	t.Helper()
	response, err := http.Get("http://" + s.Addr() + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	page, err := io.ReadAll(response.Body)
	if err := errors.Join(err, response.Body.Close()); err != nil {
		t.Fatal(err)
	}
	for _, line := range lines {
		if !strings.Contains(string(page), "\nringsolve_"+line+"\n") {
			t.Errorf("the metrics lack %q", line)
		}
	}
}

func wantUnhealthy(t *testing.T, s *monitor.Server, words string) {
	t.Helper()
	if err := monitor.Probe(t.Context(), s.Addr()); err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want %q", err, words)
	}
}

func TestBroker(t *testing.T) {
	b := brokertest.Start(t)
	s, err := monitor.ServeBroker("127.0.0.1:0", b.Broker)
	if err != nil {
		t.Fatal(err)
	}
	b.Join("north")
	if err := monitor.Probe(t.Context(), s.Addr()); err != nil {
		t.Error(err)
	}
	wantMetrics(t, s, "broker_connections 1", "broker_invites 2", "broker_healthy 1")
	for _, address := range []string{s.Addr(), "nonsense", "127.0.0.1:", "65536"} {
		if _, err := monitor.ServeBroker(address, b.Broker); !usererr.Is(err) {
			t.Errorf("%s: got %v", address, err)
		}
	}
	b.Close()
	wantUnhealthy(t, s, "stopped")
	wantMetrics(t, s, "broker_healthy 0")
	s.Close()
	wantUnhealthy(t, s, "nothing answers")
}

func TestWorker(t *testing.T) {
	b, meter := brokertest.Start(t), monitor.NewWorker()
	conn, address := b.Join("north"), b.Addr()
	s, err := meter.Serve(":0", func() error { return nil })
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	if !strings.HasPrefix(s.Addr(), "127.0.0.1:") {
		t.Errorf("with no host it listens on %s", s.Addr())
	}
	wantUnhealthy(t, s, "not been reached")
	wantMetrics(t, s, "worker_healthy 0")
	meter.Connected(conn)
	wantUnhealthy(t, s, "another worker")

	meter.Serving(true)
	meter.Jobs(3)
	meter.Round(time.Second, false)
	meter.Round(time.Second/2, true)
	meter.Traffic(10, 20)
	wantMetrics(t, s, "worker_healthy 1", "worker_jobs 3", "worker_rounds_total 2", "worker_failed_rounds_total 1",
		"worker_busy_seconds_total 1.5", "worker_received_bytes_total 10", "worker_sent_bytes_total 20")

	b.Close()
	brokertest.Eventually(t, "the worker misses the broker", func() bool { return conn.Health() != nil })
	wantUnhealthy(t, s, "cannot be reached")
	brokertest.StartAt(t, b.State, address)
	brokertest.Eventually(t, "it is healthy again", func() bool { return monitor.Probe(t.Context(), s.Addr()) == nil })
	wantMetrics(t, s, "worker_reconnects_total 1")
}
