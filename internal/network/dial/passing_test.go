package dial_test

import (
	"os"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/dial"
)

// reloadable is a user's own server whose options can be changed as it runs.
type reloadable struct {
	*server.Server
	t *testing.T
}

func startReloadable(t *testing.T, options *server.Options) reloadable {
	s, err := server.NewServer(patient(options))
	must(t, err)
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(brokertest.Patience) {
		t.Fatal("the server did not start")
	}
	return reloadable{s, t}
}

func patient(options *server.Options) *server.Options {
	options.Host, options.Port, options.NoSigs, options.NoLog = "127.0.0.1", server.RANDOM_PORT, true, true
	options.AuthTimeout, options.TLSTimeout = brokertest.Patience.Seconds(), brokertest.Patience.Seconds()
	return options
}

func (s reloadable) reload(options *server.Options) { must(s.t, s.ReloadOptions(patient(options))) }

// awaitAttempts waits for more attempts than would end a party that was never admitted.
func (s reloadable) awaitAttempts() {
	attempts := func() uint64 {
		load, err := s.Varz(nil)
		must(s.t, err)
		return load.TotalConnections
	}
	enough := attempts() + 7
	brokertest.Eventually(s.t, "the party has tried often", func() bool { return attempts() >= enough })
}

func north(password string, denied ...string) *server.Options {
	permissions := &server.Permissions{Publish: &server.SubjectPermission{Deny: denied}}
	return &server.Options{Users: []*server.User{{Username: "north", Password: password, Permissions: permissions}}}
}

func awaitReturn(t *testing.T, conn *dial.Conn) {
	t.Helper()
	brokertest.Eventually(t, "the party returns", func() bool { return conn.Returns() > 0 && conn.Health() == nil })
}

func TestAReloadThatRefusesAPartyForAWhileDoesNotEndIt(t *testing.T) {
	t.Parallel()
	s := startReloadable(t, north("secret"))
	conn, err := brokertest.Dial(t, dial.Options{URL: s.Addr().String(), User: "north", Password: "secret"})
	must(t, err)
	s.reload(north("another"))
	s.awaitAttempts()
	s.reload(north("secret"))
	awaitReturn(t, conn)
}

func TestASubjectThatAReloadForbidsIsAskedForAgain(t *testing.T) {
	t.Parallel()
	s := startReloadable(t, north("secret"))
	conn, err := brokertest.Dial(t, dial.Options{URL: s.Addr().String(), User: "north", Password: "secret", Patience: time.Nanosecond})
	must(t, err)
	s.reload(north("secret", ">"))
	must(t, conn.Publish("anything", nil))
	awaitReturn(t, conn)
}

func serverTLS(t *testing.T, certificate, key, clients string) *server.Options {
	config, err := server.GenTLSConfig(&server.TLSConfigOpts{CertFile: certificate, KeyFile: key, CaFile: clients, Verify: clients != ""})
	must(t, err)
	return &server.Options{TLSConfig: config}
}

func TestOneBadCertificateAmongTwoServersIsWaitedOut(t *testing.T) {
	t.Parallel()
	good, goodKey := selfSigned(t)
	bad, badKey := selfSigned(t)
	first, second := startReloadable(t, serverTLS(t, good, goodKey, "")), startReloadable(t, serverTLS(t, bad, badKey, ""))
	conn, err := brokertest.Dial(t, dial.Options{URL: first.Addr().String() + "," + second.Addr().String(), TLSCA: good})
	must(t, err)
	first.Shutdown()
	second.awaitAttempts()
	second.reload(serverTLS(t, good, goodKey, ""))
	awaitReturn(t, conn)
}

func TestARenewedClientCertificateIsRead(t *testing.T) {
	t.Parallel()
	own, ownKey := selfSigned(t)
	client, clientKey := selfSigned(t)
	renewed, renewedKey := selfSigned(t)
	s := startReloadable(t, serverTLS(t, own, ownKey, client))
	conn, err := brokertest.Dial(t, dial.Options{URL: s.Addr().String(), TLSCA: own, TLSCert: client, TLSKey: clientKey})
	must(t, err)
	s.reload(serverTLS(t, own, ownKey, renewed))
	must(t, conn.ForceReconnect())
	s.awaitAttempts()
	must(t, os.Rename(renewed, client))
	must(t, os.Rename(renewedKey, clientKey))
	awaitReturn(t, conn)
}
