package e2e

import (
	"net"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/network/invite"
)

// Rates in bytes a second.
const (
	narrowest = 256_000 / 8
	unlimited = 1 << 40
)

// throttle is a proxy on loopback that stands for one party's link, which is as fast each way.
type throttle struct {
	// rate holds once freeBytes have passed. At 0 nothing passes.
	rate, freeBytes atomic.Int64
	// up and down count the bytes from and to the party, and dialled its connections.
	up, down, dialled atomic.Int64
}

// throttle puts a link of the given rate in front of the broker, and writes an invite that leads through it.
func (d *deployment) throttle(invitePath string, rate int64) *throttle {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	d.must(err)
	d.Cleanup(func() { _ = listener.Close() })
	card, err := invite.Read(filepath.Join(d.dir, invitePath))
	d.must(err)
	link, broker := new(throttle), d.broker.says(`listens.*"on": "([^"]+)"`)[0]
	link.rate.Store(rate)
	go func() {
		for party, err := listener.Accept(); err == nil; party, err = listener.Accept() {
			link.dialled.Add(1)
			far, err := net.Dial("tcp", broker)
			if err != nil {
				_ = party.Close()
				continue
			}
			go link.pump(d.T, far, party, &link.up)
			go link.pump(d.T, party, far, &link.down)
		}
	}()
	card.Address = listener.Addr().String()
	text, err := card.Encode()
	d.must(err)
	d.write("narrow-"+filepath.Base(invitePath), string(text))
	return link
}

func (l *throttle) pump(t *testing.T, to, from net.Conn, passed *atomic.Int64) {
	// The burst makes up for late wakings, by which a busy machine would narrow the link further.
	const packet, burst = 1500, 500 * time.Millisecond
	defer to.Close() //nolint:errcheck // only read from and written to
	buffer, free := make([]byte, packet), time.Now()
	for n, err := from.Read(buffer); err == nil; n, err = from.Read(buffer) {
		rate := l.rate.Load()
		if rate == 0 {
			<-t.Context().Done()
			return
		}
		if l.freeBytes.Add(-int64(n)) < 0 {
			free = free.Add(max(0, time.Since(free)-burst) + time.Duration(int64(n)*int64(time.Second)/rate))
			time.Sleep(time.Until(free))
		}
		passed.Add(int64(n))
		if _, err := to.Write(buffer[:n]); err != nil {
			return
		}
	}
}

func (d *deployment) throttleCoordinator(rate int64) *throttle {
	d.access = []string{"--invite", "narrow-coordinator.invite"}
	return d.throttle("state/coordinator.invite", rate)
}
