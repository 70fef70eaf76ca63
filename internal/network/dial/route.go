package dial

import (
	"bufio"
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

	"github.com/nats-io/nats.go"
	"golang.org/x/net/websocket"

	"github.com/ringsolve/ringsolve/internal/network/invite"
)

// route is one of a broker's listeners.
type route struct {
	address   string
	webSocket bool
}

// routes reaches the broker of an invite by whichever of its listeners the site's network lets through.
type routes struct {
	connector
	trust *tls.Config
	// list begins with the route that worked last.
	list []route
}

func newRoutes(invited invite.Invite, via connector) (*routes, error) {
	trust, err := invited.TLS()
	r := &routes{connector: via, trust: trust, list: []route{{address: invited.Address}}}
	if invited.WebSocket != "" {
		r.list = append(r.list, route{invited.WebSocket, true})
	}
	return r, err
}

// open's error shows another server at the broker's address only if every route led to one.
func (r *routes) open(ctx context.Context, _ string) (net.Conn, error) {
	var causes []string
	var last error
	strangers := 0
	for i, each := range r.list {
		socket, err := r.follow(ctx, each)
		if err == nil {
			r.list[0], r.list[i] = each, r.list[0]
			return socket, nil
		}
		if _, untrusted := errors.AsType[*tls.CertificateVerificationError](err); untrusted || errors.Is(err, nats.ErrSecureConnWanted) {
			strangers++
		}
		causes, last = append(causes, fmt.Sprintf("%s: %v", each.address, err)), err
	}
	if strangers == len(r.list) {
		return nil, last
	}
	return nil, errors.New(strings.Join(causes, "; "))
}

// isOtherBroker tells a broker with another state, which is there to stay, from a gateway's or a login page's certificate.
func isOtherBroker(err error) bool {
	untrusted, ok := errors.AsType[*tls.CertificateVerificationError](err)
	return ok && untrusted.UnverifiedCertificates[0].VerifyHostname(invite.ServerName) == nil
}

func (r *routes) follow(ctx context.Context, to route) (net.Conn, error) {
	socket, err := r.connect(ctx, to.address)
	if err != nil {
		return nil, err
	}
	return shakeHands(ctx, socket, func() (net.Conn, error) {
		early := &earlyInfo{Conn: socket, reader: bufio.NewReader(socket)}
		secure := tls.Client(early, r.tlsFor(to.address))
		if err := secure.HandshakeContext(ctx); err != nil {
			if early.line != nil && !bytes.Contains(early.line, []byte(`"tls_required":true`)) {
				return nil, nats.ErrSecureConnWanted
			}
			return nil, err
		}
		if to.webSocket {
			return upgrade(secure, to.address)
		}
		return readingFrom{secure, io.MultiReader(bytes.NewReader(early.line), secure)}, nil
	})
}

// tlsFor names the real host in the hello, since gateways check it, and verifies the name that every broker has.
func (r *routes) tlsFor(address string) *tls.Config {
	config := r.trust.Clone()
	config.ServerName, _, _ = net.SplitHostPort(address)
	config.InsecureSkipVerify = true // VerifyConnection takes its place
	config.VerifyConnection = func(state tls.ConnectionState) error {
		if _, err := state.PeerCertificates[0].Verify(x509.VerifyOptions{Roots: r.trust.RootCAs, DNSName: r.trust.ServerName}); err != nil {
			return &tls.CertificateVerificationError{UnverifiedCertificates: state.PeerCertificates, Err: err}
		}
		return nil
	}
	return config
}

func upgrade(secure net.Conn, address string) (net.Conn, error) {
	config, err := websocket.NewConfig("wss://"+address+"/", "https://"+address)
	if err != nil {
		return nil, err
	}
	socket, err := websocket.NewClient(config, secure)
	if err != nil {
		return nil, err
	}
	socket.PayloadType = websocket.BinaryFrame
	return webSocket{secure, socket}, nil
}

// webSocket closes without a farewell frame, which would wait behind a blocked write.
type webSocket struct {
	net.Conn
	frames *websocket.Conn
}

func (s webSocket) Read(p []byte) (int, error)  { return s.frames.Read(p) }
func (s webSocket) Write(p []byte) (int, error) { return s.frames.Write(p) }

// earlyInfo sets aside the INFO line that a server sends before TLS: a broker of the first release
// always, and a later one if the hello is slow to come. No TLS record begins with a letter.
type earlyInfo struct {
	net.Conn
	reader *bufio.Reader
	begun  bool
	line   []byte
}

func (c *earlyInfo) Read(p []byte) (int, error) {
	if !c.begun {
		c.begun = true
		first, err := c.reader.Peek(1)
		if err != nil {
			return 0, err
		}
		if first[0] == 'I' {
			line, err := c.reader.ReadSlice('\n')
			if err != nil {
				return 0, err
			}
			c.line = bytes.Clone(line)
		}
	}
	return c.reader.Read(p)
}
