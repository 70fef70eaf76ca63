// Package dial keeps a party connected to its broker. It waits out any outage,
// and gives up only on what waiting cannot mend: a revoked invite, or settings that have never worked.
package dial

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/invite"
)

const (
	attemptTimeout = 10 * time.Second
	// A link that drops packets in silence is given up, and dialled afresh, if nothing arrives, within silenceLimit.
	// Unanswered pings do not count, since on a narrow link they wait behind data.
	pingEvery    = 5 * time.Second
	silenceLimit = 25 * time.Second
	// closeGrace is how long Close lets the last messages leave.
	closeGrace = time.Second
	// batchBelow is the bytes under which frames, such as heartbeats, wait to be written together. A longer one is
	// written by the goroutine that publishes it: waking the client's flusher slows a lap.
	batchBelow = 256
)

// Conn is a connection that mends itself.
type Conn struct {
	*nats.Conn
	// Name is the invite's name, or else [Options.Name].
	Name string

	life context.Context
	end  context.CancelCauseFunc
	// The client's own view of these waits for a lock that it holds while it dials.
	up      atomic.Bool
	returns atomic.Int64
}

// Dial returns once it is connected, however long that takes. After that, ctx has no effect.
// The log may be nil.
func Dial(ctx context.Context, options Options, log *zap.Logger) (*Conn, error) {
	t, err := options.target()
	if err != nil {
		return nil, err
	}
	c := &Conn{Name: t.name}
	c.life, c.end = context.WithCancelCause(context.Background())
	detach := context.AfterFunc(ctx, func() { c.end(context.Cause(ctx)) })
	w := &watcher{target: t, patience: options.Patience, conn: c, log: cmp.Or(log, zap.NewNop()).With(zap.String("broker", t.shown)), ready: make(chan struct{})}

	c.Conn, err = nats.Connect(t.urls, append(append(t.access, w.handlers()...),
		nats.Name("ringsolve "+cmp.Or(t.name, invite.CoordinatorName)),
		nats.SetCustomDialer(&dialer{life: c.life, target: t}), nats.SkipHostLookup(), nats.Timeout(attemptTimeout),
		nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1), nats.IgnoreAuthErrorAbort(), nats.CustomReconnectDelay(pause),
		nats.PingInterval(pingEvery), nats.MaxPingsOutstanding(math.MaxInt32), nats.FlusherTimeout(0),
		nats.WriteBufferSize(batchBelow),
	)...)
	if err != nil {
		detach()
		c.end(err)
		return nil, usererr.New("cannot connect to %s: %v", t.shown, err).WithFix("check --nats and its credential flags")
	}
	select {
	case <-w.ready:
	case <-c.life.Done():
	}
	if !detach() || c.life.Err() != nil {
		<-c.life.Done()
		c.Close()
		return nil, context.Cause(c.life)
	}
	return c, nil
}

// Context ends when the connection does. Its cause says why: the broker's refusal,
// or [nats.ErrConnectionClosed] after Close.
func (c *Conn) Context() context.Context { return c.life }

// Close sends what is buffered and ends the connection.
func (c *Conn) Close() {
	abort := time.AfterFunc(closeGrace, func() { c.end(nats.ErrConnectionClosed) })
	defer abort.Stop()
	c.Conn.Close()
	c.end(nats.ErrConnectionClosed)
}

// Health returns why no message can pass now, or nil.
func (c *Conn) Health() error {
	if !c.up.Load() || c.life.Err() != nil {
		return cmp.Or(context.Cause(c.life), errors.New("the broker cannot be reached"))
	}
	return nil
}

// Returns counts the times that the broker was reached again.
func (c *Conn) Returns() int64 { return c.returns.Load() }
