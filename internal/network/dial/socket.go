package dial

import (
	"context"
	"io"
	"net"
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
	return socket, nil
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
