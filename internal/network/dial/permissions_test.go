package dial_test

import (
	"context"
	"os"
	"regexp"
	"slices"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/dial"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

func TestTheManualGivesThePermissionsThatTheProtocolNeeds(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/cluster.md")
	must(t, err)
	block := regexp.MustCompile("(?s)```conf\r?\n(.*?)```").FindSubmatch(manual)
	if block == nil {
		t.Fatal("the manual has no server configuration")
	}
	t.Setenv("COORDINATOR_PASSWORD", "one")
	t.Setenv("NORTH_PASSWORD", "two")
	options, err := server.ProcessConfigFile(write(t, string(block[1])))
	must(t, err)

	parties := map[string]protocol.Party{"coordinator": protocol.Coordinator, "north": protocol.Site("north")}
	if len(options.Users) != len(parties) {
		t.Fatalf("the manual has %d users", len(options.Users))
	}
	for _, user := range options.Users {
		publish, subscribe := protocol.Permissions(parties[user.Username])
		if given := user.Permissions; !slices.Equal(given.Publish.Allow, publish) || !slices.Equal(given.Subscribe.Allow, subscribe) {
			t.Errorf("%s needs publish %q and subscribe %q", user.Username, publish, subscribe)
		}
	}

	conn, err := brokertest.Dial(t, dial.Options{URL: ownServer(t, options), User: "north", Password: "two"})
	must(t, err)
	asAnother, _ := protocol.Permissions(protocol.Site("south"))
	_, err = conn.SubscribeSync(asAnother[0])
	must(t, err)
	brokertest.Eventually(t, "the connection ends", func() bool { return conn.Context().Err() != nil })
	wantFault(t, context.Cause(conn.Context()), `Subscription to "ringsolve.site-south.>"`)
}
