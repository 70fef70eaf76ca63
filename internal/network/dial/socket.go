package dial

import (
	"context"
	"io"
	"net"
	"sync/atomic"
	"time"
)

// dialer ties sockets to the connection's life, so that nothing waits for a mute server once it has ended.
type dialer struct {
	life   context.Context
	target target
}

func (d *dialer) Dial(_, address string) (net.Conn, error) {
	socket, err := d.target.open(d.life, address)
	if err != nil {
		return nil, err
	}
	return watch(d.life, socket, silenceLimit), nil
}

// watchedSocket closes a socket when its life ends or nothing arrives for a while, which also frees a blocked write.
// Deadlines would do the same, but setting one for every frame slows a lap.
type watchedSocket struct {
	net.Conn
	heard atomic.Bool
	stop  context.CancelFunc
}

func watch(life context.Context, socket net.Conn, limit time.Duration) net.Conn {
	const looks = 5
	ctx, stop := context.WithCancel(life)
	s := &watchedSocket{Conn: socket, stop: stop}
	go func() {
		for tick, silent := time.Tick(limit/looks), 0; ctx.Err() == nil && silent < looks-1; {
			select {
			case <-ctx.Done():
			case <-tick:
				silent++
				if s.heard.Swap(false) {
					silent = 0
				}
			}
		}
		_ = s.Close()
	}()
	return s
}

func (s *watchedSocket) Read(p []byte) (int, error) {
	n, err := s.Conn.Read(p)
	s.heard.Store(true)
	return n, err
}

func (s *watchedSocket) Close() error {
	s.stop()
	return s.Conn.Close()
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
