package dial

import (
	"bufio"
	"cmp"
	"context"
	"crypto/tls"
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"

	"golang.org/x/net/http/httpproxy"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

// connector opens a TCP connection to a host:port, through an HTTP proxy if one applies.
type connector struct {
	// proxy is the one that was named. Without it the environment decides.
	proxy *url.URL
}

// newConnector's error quotes no URL, which may hold a password.
func newConnector(proxy string) (connector, error) {
	if proxy == "" {
		return connector{}, nil
	}
	if !strings.Contains(proxy, "://") {
		proxy = "http://" + proxy
	}
	parsed, err := url.Parse(proxy)
	if err != nil || parsed.Hostname() == "" || proxyPorts[parsed.Scheme] == "" {
		return connector{}, usererr.New("--proxy is not the URL of an HTTP proxy").WithFix("write http://HOST:PORT, or http://USER:PASSWORD@HOST:PORT")
	}
	return connector{parsed}, nil
}

var proxyPorts = map[string]string{"http": "80", "https": "443"}

// connect tries a direct connection after a proxy of the environment's, which may be meant for other programs.
func (c connector) connect(ctx context.Context, address string) (net.Conn, error) {
	if c.proxy != nil {
		return tunnel(ctx, c.proxy, address)
	}
	proxy, err := httpproxy.FromEnvironment().ProxyFunc()(&url.URL{Scheme: "https", Host: address})
	if err != nil || proxy == nil || proxyPorts[proxy.Scheme] == "" {
		return connectDirectly(ctx, address)
	}
	socket, proxyErr := tunnel(ctx, proxy, address)
	if proxyErr == nil {
		return socket, nil
	}
	if socket, err = connectDirectly(ctx, address); err != nil {
		return nil, fmt.Errorf("%w; without the proxy: %w", proxyErr, err)
	}
	return socket, nil
}

func connectDirectly(ctx context.Context, address string) (net.Conn, error) {
	return (&net.Dialer{Timeout: attemptTimeout / 2}).DialContext(ctx, "tcp", address)
}

// tunnel asks the proxy for a connection to address, by CONNECT (RFC 9110, section 9.3.6).
func tunnel(ctx context.Context, proxy *url.URL, address string) (net.Conn, error) {
	socket, err := connectDirectly(ctx, net.JoinHostPort(proxy.Hostname(), cmp.Or(proxy.Port(), proxyPorts[proxy.Scheme])))
	if err == nil {
		socket, err = shakeHands(ctx, socket, func() (net.Conn, error) { return requestTunnel(socket, proxy, address) })
	}
	if err != nil {
		// The cause is text only, so that the proxy's certificate is not taken for the broker's.
		return nil, fmt.Errorf("the proxy at %s: %s", proxy.Host, err.Error())
	}
	return socket, nil
}

func requestTunnel(socket net.Conn, proxy *url.URL, address string) (net.Conn, error) {
	if proxy.Scheme == "https" {
		socket = tls.Client(socket, &tls.Config{ServerName: proxy.Hostname(), MinVersion: tls.VersionTLS12})
	}
	request := &http.Request{Method: http.MethodConnect, URL: &url.URL{Opaque: address}, Host: address, Header: http.Header{}}
	if proxy.User != nil {
		password, _ := proxy.User.Password()
		request.Header.Set("Proxy-Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(proxy.User.Username()+":"+password)))
	}
	if err := request.Write(socket); err != nil {
		return nil, err
	}
	reader := bufio.NewReader(socket)
	response, err := http.ReadResponse(reader, request) //nolint:bodyclose // the body is the tunnel
	switch {
	case err != nil:
		return nil, err
	case response.StatusCode == http.StatusProxyAuthRequired:
		return nil, fmt.Errorf("it wants a user and password that it knows (%s); put them in its URL", response.Status)
	case response.StatusCode/100 != 2:
		return nil, fmt.Errorf("it does not connect to %s (%s)", address, response.Status)
	}
	return readingFrom{socket, reader}, nil
}
