package broker_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"
	"go.uber.org/goleak"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/broker"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/internal/network/invite"
	"github.com/ringsolve/ringsolve/pkg/protocol"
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
	if !usererr.Is(err) || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want bad input that says %q", err, words)
	}
}

func subject(from, to protocol.Party) string {
	return protocol.Subject{From: from, To: to, Lane: protocol.DataLane, Job: "job"}.String()
}

func listen(t *testing.T, conn *dial.Conn, subject string) *nats.Subscription {
	t.Helper()
	subscription, err := conn.SubscribeSync(subject)
	must(t, errors.Join(err, conn.FlushTimeout(brokertest.Patience)))
	return subscription
}

func send(t *testing.T, conn *dial.Conn, subject, text string) {
	t.Helper()
	must(t, errors.Join(conn.Publish(subject, []byte(text)), conn.FlushTimeout(brokertest.Patience)))
}

func wantNext(t *testing.T, subscription *nats.Subscription, text string) {
	t.Helper()
	message, err := subscription.NextMsg(brokertest.Patience)
	must(t, err)
	if string(message.Data) != text {
		t.Errorf("heard %q, want %q", message.Data, text)
	}
}

var north, south = protocol.Site("north"), protocol.Site("St. Mary's *")

func TestASiteSpeaksOnlyAsItself(t *testing.T) {
	b := brokertest.Start(t)
	site, inbox := b.Join("north"), listen(t, b.Join("St. Mary's *"), subject(protocol.AnyParty, south))
	send(t, site, subject(protocol.Coordinator, south), "as the coordinator")
	send(t, site, subject(protocol.Site("east"), south), "as another site")
	send(t, site, subject(north, south), "as itself")
	wantNext(t, inbox, "as itself")
}

func TestASiteHearsOnlyItsOwnTraffic(t *testing.T) {
	b := brokertest.Start(t)
	coordinator, site, other := b.Join("coordinator"), b.Join("north"), b.Join("St. Mary's *")
	if coordinator.Name != "coordinator" || site.Name != "north" {
		t.Errorf("the roles are mixed up: %q, %q", coordinator.Name, site.Name)
	}
	var forbidden []*nats.Subscription
	for _, wide := range []string{">", "ringsolve.>", "ringsolve.*.*.>", subject(protocol.Coordinator, south), subject(south, protocol.Coordinator)} {
		forbidden = append(forbidden, listen(t, site, wide))
	}
	inbox := listen(t, site, subject(protocol.AnyParty, north))
	send(t, other, subject(south, protocol.Coordinator), "private")
	send(t, coordinator, subject(protocol.Coordinator, south), "private")
	send(t, coordinator, subject(protocol.Coordinator, north), "yours")
	wantNext(t, inbox, "yours")
	for _, subscription := range forbidden {
		if heard, _, _ := subscription.Pending(); heard > 0 {
			t.Errorf("%s heard %d messages", subscription.Subject, heard)
		}
	}
}

func TestOnlyTheHolderOfAnInvitedKeyGetsIn(t *testing.T) {
	b := brokertest.Start(t)
	invited, err := invite.Read(b.Invite("north"))
	must(t, err)
	secure, err := invited.TLS()
	must(t, err)
	_, public, err := invited.Key()
	must(t, err)
	stranger, err := nkeys.CreateUser()
	must(t, err)
	strangersKey, err := stranger.PublicKey()
	must(t, err)

	attempts := map[string]nats.Option{
		"no key":              nil,
		"an unknown key":      nats.Nkey(strangersKey, stranger.Sign),
		"another's key":       nats.Nkey(public, stranger.Sign),
		"a path as a key":     nats.Nkey("../broker", stranger.Sign),
		"a key as a password": nats.UserInfo(public, public),
	}
	for name, credentials := range attempts {
		conn, err := nats.Connect(invited.Address, nats.Secure(secure), credentials, nats.Timeout(brokertest.Patience))
		if !errors.Is(err, nats.ErrAuthorization) {
			t.Errorf("%s: got %v", name, err)
		}
		conn.Close()
	}
	if stats, err := b.Stats(); err != nil || int(stats.Refused) != len(attempts) {
		t.Errorf("counted %d refusals (%v), want %d", stats.Refused, err, len(attempts))
	}
}

func TestRevokingCutsOffThatSiteAlone(t *testing.T) {
	b := brokertest.Start(t)
	old := b.Invite("north")
	site, other := b.Join("north"), b.Join("south")
	must(t, broker.Revoke(b.State, "north"))
	brokertest.Eventually(t, "the site is cut off", func() bool { return site.Context().Err() != nil })
	wantFault(t, context.Cause(site.Context()), "revoked")

	b.Join("north")
	_, err := brokertest.Dial(t, dial.Options{Invite: old})
	wantFault(t, err, "revoked")
	if other.Health() != nil || other.Returns() != 0 {
		t.Error("another site was disturbed")
	}
}

func TestRevokingTheCoordinatorReplacesItsInvite(t *testing.T) {
	b := brokertest.Start(t)
	old := b.Join("coordinator")
	must(t, broker.Revoke(b.State, "coordinator"))
	brokertest.Eventually(t, "the old key is cut off", func() bool { return old.Context().Err() != nil })
	if b.Join("coordinator").Name != "coordinator" {
		t.Error("the new invite is not the coordinator's")
	}
}

func TestARestartKeepsInvitesAndSubscriptions(t *testing.T) {
	b := brokertest.Start(t)
	address, site := b.Addr(), b.Join("north")
	inbox := listen(t, site, subject(protocol.AnyParty, north))
	b.Close()
	b = brokertest.StartAt(t, b.State, address)
	brokertest.Eventually(t, "the site is back", func() bool { return site.Returns() > 0 && site.Health() == nil })
	must(t, site.FlushTimeout(brokertest.Patience))
	send(t, b.Join("coordinator"), subject(protocol.Coordinator, north), "again")
	wantNext(t, inbox, "again")
}
