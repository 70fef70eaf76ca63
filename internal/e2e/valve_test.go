package e2e

import (
	"io"
	"math"
	"net"
	"sync"
	"testing"

	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
)

// valve is a proxy in front of the broker that lets a set number of bytes through.
// It stops a job at a known share of its traffic, so that no test depends on the machine's speed.
type valve struct {
	t        *testing.T
	listener net.Listener

	mu            sync.Mutex
	opened        sync.Cond
	target        string
	passed, limit int
}

func newValve(t *testing.T) *valve {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	v := &valve{t: t, listener: listener, limit: math.MaxInt}
	v.opened.L = &v.mu
	t.Cleanup(func() {
		_ = listener.Close()
		v.open()
	})
	go func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			go v.relay(client)
		}
	}()
	return v
}

func (v *valve) address() string { return v.listener.Addr().String() }

// leadTo sets the broker's address, which is empty while there is none.
func (v *valve) leadTo(address string) {
	v.mu.Lock()
	defer v.mu.Unlock()
	v.target = address
}

func (v *valve) relay(client net.Conn) {
	defer client.Close() //nolint:errcheck // only read from and written to
	v.mu.Lock()
	target := v.target
	v.mu.Unlock()
	if target == "" {
		return
	}
	broker, err := net.Dial("tcp", target)
	if err != nil {
		return
	}
	pump := func(to, from net.Conn) {
		_, _ = io.Copy(to, io.TeeReader(from, v))
		_ = to.Close()
	}
	go pump(broker, client)
	pump(client, broker)
}

// Write counts bytes that are about to pass, and waits while the valve is shut.
func (v *valve) Write(p []byte) (int, error) {
	v.mu.Lock()
	defer v.mu.Unlock()
	for v.passed >= v.limit {
		v.opened.Wait()
	}
	v.passed += len(p)
	return len(p), nil
}

func (v *valve) count() int {
	v.mu.Lock()
	defer v.mu.Unlock()
	return v.passed
}

// allow shuts the valve after so many more bytes, and returns a function that waits for that.
func (v *valve) allow(bytes int) (awaitShut func()) {
	v.mu.Lock()
	defer v.mu.Unlock()
	limit := v.passed + bytes
	v.limit = limit
	v.opened.Broadcast()
	return func() {
		v.t.Helper()
		brokertest.Eventually(v.t, "the valve shuts", func() bool { return v.count() >= limit })
	}
}

func (v *valve) open() { v.allow(math.MaxInt / 2) }
