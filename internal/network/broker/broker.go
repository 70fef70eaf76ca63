// Package broker runs a NATS server that only invited parties can use, each in its own name.
package broker

import (
	"cmp"
	"context"
	"errors"
	"net"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

const (
	// handshakeTimeout leaves room for a slow link to a busy machine.
	handshakeTimeout = 15 * time.Second
	// helloWait is how long the broker waits for a TLS hello before it speaks first, as workers of the first release need.
	helloWait       = 300 * time.Millisecond
	pingEvery       = 30 * time.Second
	unansweredPings = 3
)

// Options configure a broker.
type Options struct {
	// State is the directory of the certificate authority and the keys. It is made if need be.
	State string
	// Listen is a host:port. Port 0 picks a free one.
	Listen string
	// Advertise is the host, or host:port, that invites name. It defaults to Listen,
	// with this machine's name in place of a wildcard.
	Advertise string
	// WebSocket, unless empty, is the host:port of a second listener, for sites that may only use HTTPS.
	// AdvertiseWebSocket is how invites name it: by default with Advertise's host.
	WebSocket, AdvertiseWebSocket string
	// Log may be nil.
	Log *zap.Logger
}

// Broker is a running broker.
type Broker struct {
	nats       *server.Server
	gate       *gate
	stopPatrol context.CancelFunc
	patrol     sync.WaitGroup
	unlock     func()
}

// Start returns once the broker listens and has written [CoordinatorInvite].
func Start(options Options) (*Broker, error) {
	log := cmp.Or(options.Log, zap.NewNop())
	listen, advertise, err := endpoints("listen", options.Listen, options.Advertise)
	if err != nil {
		return nil, err
	}
	web, advertiseWeb, err := webEndpoints(options, advertise)
	if err != nil {
		return nil, err
	}
	s, err := openState(options.State)
	if err != nil {
		return nil, err
	}
	b := &Broker{gate: &gate{state: s, log: log}}
	if b.nats, err = serve(listen, web, b.gate); err != nil {
		return nil, err
	}
	if b.unlock, err = s.lock(); err != nil {
		b.nats.Shutdown()
		return nil, err
	}
	ctx, cancel := context.WithCancel(context.Background())
	b.stopPatrol = cancel
	b.patrol.Go(func() { b.gate.patrol(ctx, b.nats) })

	advertise.port = cmp.Or(advertise.port, b.nats.Addr().(*net.TCPAddr).Port)
	if s.Address != "" && s.Address != advertise.String() {
		log.Warn("earlier invites name another address; if that no longer leads here, print them again with `coordinator invite`",
			zap.String("earlier", s.Address))
	}
	s.WebSocket = ""
	if web != nil {
		listening, _ := parseEndpoint(strings.TrimPrefix(b.nats.WebsocketURL(), "wss://"))
		advertiseWeb.port = cmp.Or(advertiseWeb.port, listening.port)
		s.WebSocket = advertiseWeb.String()
		log.Info("the broker takes WebSockets", zap.Stringer("on", listening), zap.Stringer("invites_name", advertiseWeb))
	}
	if err := s.publish(advertise.String()); err != nil {
		b.Close()
		return nil, err
	}
	log.Info("the broker listens", zap.String("on", b.Addr()), zap.Stringer("invites_name", advertise))
	return b, nil
}

func serve(listen endpoint, web *endpoint, g *gate) (*server.Server, error) {
	secure, err := g.state.Authority.serverTLS()
	if err != nil {
		return nil, err
	}
	options := &server.Options{
		Host: listen.host, Port: cmp.Or(listen.port, server.RANDOM_PORT),
		TLSConfig: secure, TLSTimeout: handshakeTimeout.Seconds(), TLSHandshakeFirst: true, TLSHandshakeFirstFallback: helloWait,
		CustomClientAuthentication: g, AlwaysEnableNonce: true, AuthTimeout: handshakeTimeout.Seconds(),
		PingInterval: pingEvery, MaxPingsOut: unansweredPings,
		NoSigs: true, NoSystemAccount: true,
	}
	if web != nil {
		options.Websocket = server.WebsocketOpts{
			Host: web.host, Port: cmp.Or(web.port, server.RANDOM_PORT), TLSConfig: secure, HandshakeTimeout: handshakeTimeout,
		}
	}
	nats, err := server.NewServer(options)
	if err != nil {
		return nil, err
	}
	log := &serverLog{log: g.log.Sugar(), fatal: make(chan string, 1)}
	nats.SetLogger(log, false, false)
	nats.Start()
	select {
	case cause := <-log.fatal:
		err = usererr.New("the broker cannot start: %s", cause).WithFix("give --listen, and any --websocket, an address of this machine with a free port that this user may bind")
	default:
		if nats.ReadyForConnections(handshakeTimeout) {
			return nats, nil
		}
		err = errors.New("the broker did not start in time")
	}
	nats.Shutdown()
	return nil, err
}

// Addr returns the host:port on which the broker listens.
func (b *Broker) Addr() string { return b.nats.Addr().String() }

// Close disconnects everyone and returns when the broker has stopped.
func (b *Broker) Close() {
	b.stopPatrol()
	b.patrol.Wait()
	b.nats.Shutdown()
	b.nats.WaitForShutdown()
	b.unlock()
}

// Stats is a broker's load. Its counts run from the broker's start.
type Stats struct {
	Connections, Invites    int
	Refused, SlowConsumers  int64
	MessagesIn, MessagesOut int64
	BytesIn, BytesOut       int64
}

// Stats returns the broker's load, or why it cannot serve.
func (b *Broker) Stats() (Stats, error) {
	if !b.nats.Running() {
		return Stats{}, errors.New("the broker has stopped")
	}
	load, loadErr := b.nats.Varz(nil)
	keys, keysErr := b.gate.state.keys()
	if err := errors.Join(loadErr, keysErr); err != nil {
		return Stats{}, err
	}
	return Stats{
		Connections: load.Connections, Invites: len(keys),
		Refused: b.gate.refused.Load(), SlowConsumers: load.SlowConsumers,
		MessagesIn: load.InMsgs, MessagesOut: load.OutMsgs, BytesIn: load.InBytes, BytesOut: load.OutBytes,
	}, nil
}
