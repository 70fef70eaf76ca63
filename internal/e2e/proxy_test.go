package e2e

import (
	"bufio"
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ringsolve/ringsolve/internal/network/invite"
)

// gateway is an HTTP proxy with a password, which tunnels to one address, and only what begins with a TLS hello.
type gateway struct {
	url     string
	tunnels atomic.Int64
}

func newGateway(t *testing.T, allowed string) *gateway {
	g := &gateway{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Header.Get("Proxy-Authorization") != "Basic bm9ydGg6c2VzYW1l":
			w.WriteHeader(http.StatusProxyAuthRequired)
		case r.Method != http.MethodConnect || r.Host != allowed:
			w.WriteHeader(http.StatusForbidden)
		default:
			if client, _, err := http.NewResponseController(w).Hijack(); err == nil {
				g.tunnel(client, allowed)
			}
		}
	}))
	t.Cleanup(server.Close)
	g.url = (&url.URL{Scheme: "http", User: url.UserPassword("north", "sesame"), Host: server.Listener.Addr().String()}).String()
	return g
}

func (g *gateway) tunnel(client net.Conn, address string) {
	defer client.Close() //nolint:errcheck // only read from and written to
	_, _ = io.WriteString(client, "HTTP/1.1 200 OK\r\n\r\n")
	reader := bufio.NewReader(client)
	const handshakeRecord = 22
	if first, err := reader.Peek(1); err != nil || first[0] != handshakeRecord {
		return
	}
	broker, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	g.tunnels.Add(1)
	go func() {
		_, _ = io.Copy(broker, reader)
		_ = broker.Close()
	}()
	_, _ = io.Copy(client, broker)
}

func TestSitesBehindProxiesReachEitherListener(t *testing.T) {
	d := &deployment{study: newStudy(t), access: []string{"--invite", "state/coordinator.invite"}}
	broker := start(t, d.dir, "coordinator", "broker", "--state", "state", "--listen", "127.0.0.1:0", "--websocket", "127.0.0.1:0")
	gateways := map[string]*gateway{
		"east":  newGateway(t, broker.says(`listens.*"on": "([^"]+)"`)[0]),
		"north": newGateway(t, broker.says(`WebSockets.*"on": "([^"]+)"`)[0]),
	}
	for name, g := range gateways {
		d.administer("invite", name, "--out", name+".invite")
		start(t, d.dir, "worker", "--invite", name+".invite", "--data", name+".csv", "--proxy", g.url)
	}
	d.wantSame(d.result(d.solve(remote("east", "north")), 0), d.direct(auto, "east", "north"), 0)
	for name, g := range gateways {
		if g.tunnels.Load() == 0 {
			t.Errorf("%s went round its proxy", name)
		}
	}

	refused := start(t, d.dir, "worker", "--invite", "east.invite", "--data", "east.csv", "--proxy", strings.Replace(gateways["east"].url, "sesame", "barley", 1))
	if refused.says("the proxy at .* wants a user and password"); strings.Contains(refused.stderr.String(), "barley") {
		t.Error("the log has the proxy's password")
	}
}

func TestTheBrokerSpeaksFirstToAClientThatWaits(t *testing.T) {
	d := newStudy(t).deploy()
	invited, err := invite.Read(filepath.Join(d.dir, "state", "coordinator.invite"))
	d.must(err)
	socket, err := net.Dial("tcp", invited.Address)
	d.must(err)
	defer socket.Close() //nolint:errcheck // only a handshake is made
	line, err := bufio.NewReader(socket).ReadString('\n')
	if d.must(err); !strings.HasPrefix(line, "INFO ") {
		t.Fatalf("the broker says %q", line)
	}
	trust, err := invited.TLS()
	d.must(err)
	d.must(tls.Client(socket, trust).Handshake())
}
