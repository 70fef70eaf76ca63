package monitor

import (
	"errors"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/ringsolve/ringsolve/internal/network/dial"
)

// Worker counts what a worker does. It is a transport.Meter, and safe for concurrent use.
type Worker struct {
	conn                 atomic.Pointer[dial.Conn]
	serving              atomic.Bool
	jobs, rounds, failed atomic.Int64
	busy, received, sent atomic.Int64
}

// NewWorker returns a worker's meter, which is unhealthy until it is told that the worker serves.
func NewWorker() *Worker { return &Worker{} }

// Connected records the worker's connection, once it has one.
func (w *Worker) Connected(conn *dial.Conn) { w.conn.Store(conn) }

// Serving records whether the worker answers to its name.
func (w *Worker) Serving(serving bool) { w.serving.Store(serving) }

// Jobs records how many jobs are open.
func (w *Worker) Jobs(open int) { w.jobs.Store(int64(open)) }

// Round records a round served.
func (w *Worker) Round(busy time.Duration, failed bool) {
	w.rounds.Add(1)
	w.busy.Add(int64(busy))
	if failed {
		w.failed.Add(1)
	}
}

// Traffic records the bytes of rounds.
func (w *Worker) Traffic(received, sent int) {
	w.received.Add(int64(received))
	w.sent.Add(int64(sent))
}

// Serve serves the worker's endpoints. It is healthy while it is connected, answers to its name, and ready finds no fault.
func (w *Worker) Serve(address string, ready func() error) (*Server, error) {
	health := func() error {
		if err := ready(); err != nil {
			return err
		}
		conn := w.conn.Load()
		if conn == nil {
			return errors.New("the broker has not been reached yet")
		}
		if err := conn.Health(); err != nil || w.serving.Load() {
			return err
		}
		return errors.New("the worker is starting or stopping, or another worker has its name")
	}
	return serveEndpoints(address, "worker", health, func() []reading {
		var returns int64
		if conn := w.conn.Load(); conn != nil {
			returns = conn.Returns()
		}
		return []reading{
			{prometheus.GaugeValue, "jobs", float64(w.jobs.Load()), "Jobs open now."},
			{prometheus.CounterValue, "rounds_total", float64(w.rounds.Load()), "Rounds served."},
			{prometheus.CounterValue, "failed_rounds_total", float64(w.failed.Load()), "Rounds that ended in an error."},
			{prometheus.CounterValue, "busy_seconds_total", time.Duration(w.busy.Load()).Seconds(), "Time spent computing rounds."},
			{prometheus.CounterValue, "received_bytes_total", float64(w.received.Load()), "Bytes of rounds received."},
			{prometheus.CounterValue, "sent_bytes_total", float64(w.sent.Load()), "Bytes of rounds sent."},
			{prometheus.CounterValue, "reconnects_total", float64(returns), "Times that the broker was reached again."},
		}
	})
}
