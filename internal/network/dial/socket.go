package dial

import (
	"context"
	"errors"
	"io"
	"net"
	"sync/atomic"
	"time"
)

// dialer ties sockets to the connection's life, so that nothing waits for a mute server once it has ended.
// The client dials under its own lock, one socket at a time.
type dialer struct {
	life    context.Context
	target  target
	release func() bool
}

func (d *dialer) Dial(_, address string) (net.Conn, error) {
	socket, err := d.target.open(d.life, address)
	if err != nil {
		return nil, err
	}
	if d.release != nil {
		d.release()
	}
	d.release = context.AfterFunc(d.life, func() { _ = socket.Close() })
	return &watchedSocket{Conn: socket, limit: silenceLimit}, nil
}

// watchedSocket fails a read for which nothing arrives within limit, unless the client has a deadline of its own.
type watchedSocket struct {
	net.Conn
	limit       time.Duration
	hasDeadline atomic.Bool
}

func (s *watchedSocket) SetDeadline(deadline time.Time) error {
	s.hasDeadline.Store(!deadline.IsZero())
	if deadline.IsZero() { // a read may be waiting already
		return errors.Join(s.SetWriteDeadline(deadline), s.SetReadDeadline(time.Now().Add(s.limit)))
	}
	return s.Conn.SetDeadline(deadline)
}

func (s *watchedSocket) Read(p []byte) (int, error) {
	if !s.hasDeadline.Load() {
		_ = s.SetReadDeadline(time.Now().Add(s.limit)) // fails only on a closed socket, as the read then does
	}
	return s.Conn.Read(p)
}

// SkipTLSHandshake tells the client that the routes to an invite's broker bring their own TLS.
func (d *dialer) SkipTLSHandshake() bool { return d.target.invite != "" }

// shakeHands bounds an exchange on socket by the time of one attempt and by ctx. It closes the socket if that fails.
func shakeHands(ctx context.Context, socket net.Conn, exchange func() (net.Conn, error)) (net.Conn, error) {
	defer context.AfterFunc(ctx, func() { _ = socket.Close() })()
	_ = socket.SetDeadline(time.Now().Add(attemptTimeout)) // fails only on a closed socket, as the exchange then does
	ready, err := exchange()
	if err != nil {
		_ = socket.Close()
		return nil, err
	}
	return ready, socket.SetDeadline(time.Time{})
}

// readingFrom is a socket of which some has been read ahead.
type readingFrom struct {
	net.Conn
	reader io.Reader
}

func (c readingFrom) Read(p []byte) (int, error) { return c.reader.Read(p) }
