// Package brokertest runs a real broker on loopback for a test.
package brokertest

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/ringsolve/ringsolve/internal/network/broker"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/network/invite"
)

// Patience bounds every wait. It is long because only a failing test uses it up.
const Patience = time.Minute

// Broker is a broker that stops when its test ends.
type Broker struct {
	*broker.Broker
	State string
	t     testing.TB
}

// Start runs a broker with a new state on a free port.
func Start(t testing.TB) *Broker {
	t.Helper()
	return StartAt(t, filepath.Join(t.TempDir(), "state"), "127.0.0.1:0")
}

// StartAt runs a broker with the given state and address.
func StartAt(t testing.TB, state, address string) *Broker {
	t.Helper()
	b, err := broker.Start(broker.Options{State: state, Listen: address})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return &Broker{b, state, t}
}

// Invite returns the invite file of a site, or of "coordinator".
func (b *Broker) Invite(name string) string {
	b.t.Helper()
	if name == invite.CoordinatorName {
		return filepath.Join(b.State, broker.CoordinatorInvite)
	}
	text, err := broker.Invite(b.State, name)
	if err != nil {
		b.t.Fatal(err)
	}
	path := filepath.Join(b.t.TempDir(), "site.invite")
	if err := os.WriteFile(path, text, invite.Mode); err != nil {
		b.t.Fatal(err)
	}
	return path
}

// Join invites a party and connects it.
func (b *Broker) Join(name string) *dial.Conn {
	b.t.Helper()
	conn, err := Dial(b.t, dial.Options{Invite: b.Invite(name)})
	if err != nil {
		b.t.Fatal(err)
	}
	return conn
}

// Dial is [dial.Dial] for a connection that closes when the test ends.
func Dial(t testing.TB, options dial.Options) (*dial.Conn, error) {
	ctx, cancel := context.WithTimeout(t.Context(), Patience)
	defer cancel()
	conn, err := dial.Dial(ctx, options, nil)
	if err == nil {
		t.Cleanup(conn.Close)
	}
	return conn, err
}

// Eventually waits until the condition holds.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
