package launch

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ringsolve/ringsolve/internal/network/transport"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// workerGrace is how long Close waits for a local worker that is deep in a computation.
const workerGrace = 2 * time.Second

// network is a job's ring together with the local workers and connections that carry it.
// If one of those fails, so does every round, with its cause.
type network struct {
	round.Network
	life    context.Context
	end     context.CancelCauseFunc
	workers sync.WaitGroup
	closers []func()
	bound   context.Context
	boundTo <-chan struct{}
}

func newNetwork() *network {
	n := &network{}
	n.life, n.end = context.WithCancelCause(context.Background())
	return n
}

func (n *network) atClose(closer func()) { n.closers = append(n.closers, closer) }

// failWith ends the network when part, the life of a connection, ends.
func (n *network) failWith(part context.Context) {
	stop := context.AfterFunc(part, func() { n.end(context.Cause(part)) })
	n.atClose(func() { stop() })
}

func (n *network) serve(conn *nats.Conn, config transport.WorkerConfig) {
	n.workers.Go(func() {
		if err := transport.Serve(n.life, conn, config); err != nil {
			n.end(&round.SiteError{Site: config.Name, Err: err})
		}
	})
}

func (n *network) Open(ctx context.Context, brief []byte) ([]round.Member, error) {
	members, err := n.Network.Open(n.bind(ctx), brief)
	return members, n.explain(err)
}

func (n *network) Sum(ctx context.Context, call round.Call, total []float64) error {
	return n.explain(n.Network.Sum(n.bind(ctx), call, total))
}

func (n *network) Lap(ctx context.Context, call round.Call, point, total []float64) error {
	return n.explain(n.Network.Lap(n.bind(ctx), call, point, total))
}

// bind returns a context that ends with ctx or with the network. A run's rounds share one.
func (n *network) bind(ctx context.Context) context.Context {
	if n.bound == nil || ctx.Done() != n.boundTo {
		bound, cancel := context.WithCancel(ctx)
		context.AfterFunc(n.life, cancel)
		n.bound, n.boundTo = bound, ctx.Done()
	}
	return n.bound
}

func (n *network) explain(err error) error {
	if err != nil && n.life.Err() != nil {
		return context.Cause(n.life)
	}
	return err
}

func (n *network) Close() {
	if n.Network != nil {
		n.Network.Close()
	}
	n.end(nil)
	stopped := make(chan struct{})
	go func() {
		n.workers.Wait()
		close(stopped)
	}()
	select {
	case <-stopped:
	case <-time.After(workerGrace):
	}
	for _, closer := range slices.Backward(n.closers) {
		closer()
	}
}
