package transport

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// patience is given to each step of a private server, which only a starved machine can delay.
const patience = time.Minute

// Private is an embedded NATS server that opens no port.
type Private struct {
	server *server.Server

	mu    sync.Mutex
	conns []*nats.Conn
}

// StartPrivate starts a private server.
func StartPrivate() (*Private, error) {
	s, err := server.NewServer(&server.Options{
		DontListen: true, NoSigs: true, NoLog: true, NoSystemAccount: true, WriteDeadline: patience,
	})
	if err != nil {
		return nil, fmt.Errorf("starting the embedded NATS server: %w", err)
	}
	s.Start()
	if !s.ReadyForConnections(patience) {
		s.Shutdown()
		return nil, errors.New("the embedded NATS server did not start")
	}
	return &Private{server: s}, nil
}

// Connect returns a new connection to the server.
func (p *Private) Connect() (*nats.Conn, error) {
	conn, err := nats.Connect("", nats.InProcessServer(p.server), nats.Timeout(patience), nats.MaxReconnects(-1),
		// The default prints to standard error, of losses that the protocol repairs.
		nats.ErrorHandler(func(*nats.Conn, *nats.Subscription, error) {}))
	if err != nil {
		return nil, fmt.Errorf("connecting to the embedded NATS server: %w", err)
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.conns = append(p.conns, conn)
	return conn, nil
}

// Close closes the connections and stops the server.
func (p *Private) Close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, conn := range p.conns {
		conn.Close()
	}
	p.conns = nil
	p.server.Shutdown()
	p.server.WaitForShutdown()
}
