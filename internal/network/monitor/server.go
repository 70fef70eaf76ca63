// Package monitor is the product's HTTP: one way to listen, and on it a broker's or a worker's
// health and Prometheus metrics. Those hold counts and times alone: no name, column or value.
package monitor

import (
	"cmp"
	"net"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

const timeout = 10 * time.Second

// Server is a running HTTP server.
type Server struct {
	http     *http.Server
	listener net.Listener
	stopped  chan struct{}
}

// Serve answers with handler at the address that flag gave. A port alone means loopback.
func Serve(flag, address string, handler http.Handler) (*Server, error) {
	address, err := withHost(flag, address)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, usererr.New("%s: %v", flag, err).WithFix("give an address of this machine, with a free port")
	}
	s := &Server{
		http:     &http.Server{Handler: handler, ReadHeaderTimeout: timeout, IdleTimeout: time.Minute},
		listener: listener, stopped: make(chan struct{}),
	}
	go func() {
		defer close(s.stopped)
		_ = s.http.Serve(listener) // it returns only after Close
	}()
	return s, nil
}

func withHost(flag, address string) (string, error) {
	host, port := "", address
	var err error
	if strings.Contains(address, ":") {
		host, port, err = net.SplitHostPort(address)
	}
	if _, portErr := strconv.ParseUint(port, 10, 16); err != nil || portErr != nil {
		return "", usererr.New("%s %q is not an address", flag, address).WithFix("write PORT or HOST:PORT, such as 127.0.0.1:8080")
	}
	return net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port), nil
}

// Addr returns the host:port at which this machine reaches the server.
func (s *Server) Addr() string {
	address := *s.listener.Addr().(*net.TCPAddr)
	if address.IP.IsUnspecified() {
		address.IP = net.IPv4(127, 0, 0, 1)
	}
	return address.String()
}

// Close stops the server.
func (s *Server) Close() {
	_ = s.http.Close() // the listener is of no more use either way
	<-s.stopped
}
