package dial_test

import (
	"context"
	"errors"
	"fmt"
	"net"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"go.uber.org/goleak"
	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/dial"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantFault(t *testing.T, err error, words string) {
	t.Helper()
	if !usererr.Is(err) || !strings.Contains(err.Error(), words) || strings.Contains(err.Error(), "secret") {
		t.Errorf("got %v, want bad input that says %q, and no secret", err, words)
	}
}

func TestDialWaitsForTheBrokerAndSaysSo(t *testing.T) {
	b := brokertest.Start(t)
	invite, address := b.Invite("north"), b.Addr()
	b.Close()

	core, logs := observer.New(zap.InfoLevel)
	ctx, cancel := context.WithTimeout(t.Context(), brokertest.Patience)
	var conn *dial.Conn
	dialled := make(chan error)
	go func() {
		var err error
		conn, err = dial.Dial(ctx, dial.Options{Invite: invite}, zap.New(core))
		dialled <- err
	}()
	brokertest.Eventually(t, "it logs", func() bool { return logs.FilterMessageSnippet("cannot reach the broker").Len() > 0 })
	brokertest.StartAt(t, b.State, address)
	must(t, <-dialled)
	if cause := fmt.Sprint(logs.All()[0].ContextMap()["error"]); !strings.Contains(cause, "refused") {
		t.Errorf("the log gives the cause as %q", cause)
	}

	cancel()
	must(t, errors.Join(conn.FlushTimeout(brokertest.Patience), conn.Health(), conn.Context().Err()))
	conn.Close()
	if cause := context.Cause(conn.Context()); !errors.Is(cause, nats.ErrConnectionClosed) || conn.Health() == nil {
		t.Errorf("after Close the cause is %v", cause)
	}
}

func TestDialCanBeCancelledAtAMuteServer(t *testing.T) {
	mute, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	ctx, cancel := context.WithCancel(t.Context())
	accepted := make(chan net.Conn)
	go func() {
		socket, _ := mute.Accept()
		cancel()
		accepted <- socket
	}()
	if _, err := dial.Dial(ctx, dial.Options{URL: mute.Addr().String()}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	must(t, errors.Join((<-accepted).Close(), mute.Close()))
}

func TestAnotherBrokerAtTheAddressIsRefused(t *testing.T) {
	b := brokertest.Start(t)
	invite, address, connected := b.Invite("north"), b.Addr(), b.Join("north")
	b.Close()
	brokertest.StartAt(t, t.TempDir(), address)

	_, err := brokertest.Dial(t, dial.Options{Invite: invite})
	wantFault(t, err, "certificate")
	brokertest.Eventually(t, "the standing connection ends", func() bool { return connected.Context().Err() != nil })
	wantFault(t, context.Cause(connected.Context()), "certificate")
}

func TestOptionsThatCannotWork(t *testing.T) {
	b := brokertest.Start(t)
	invite, url := b.Invite("north"), b.Addr()
	for words, options := range map[string]dial.Options{
		"no broker is named": {},
		"either --invite":    {Invite: invite, URL: url},
		`is for "north"`:     {Invite: invite, Name: "south"},
		"absent.invite":      {Invite: invite + "absent.invite"},
		"not a NATS URL":     {URL: "http://user:secret@" + url},
		"more than one kind": {URL: url, User: "a", Token: "secret"},
		"without a user":     {URL: url, Password: "secret"},
		"no user's seed":     {URL: url, NKey: write(t, "secret")},
		"no certificate":     {URL: url, TLSCA: invite},
		"client certificate": {URL: url, TLSCert: invite},
		"needs --invite":     {URL: url},
	} {
		_, err := brokertest.Dial(t, options)
		wantFault(t, err, words)
	}
}
