// Package monitor serves a broker's or a worker's health and Prometheus metrics.
// They hold counts and times alone: no name, column or value.
package monitor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/ringsolve/ringsolve/internal/fault"
)

const (
	healthPath = "/healthz"
	timeout    = 5 * time.Second
)

// Server answers /healthz and /metrics.
type Server struct {
	http     *http.Server
	listener net.Listener
	stopped  chan struct{}
}

func serve(address, role string, health func() error, read func() []reading) (*Server, error) {
	address, err := withHost(address)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		return nil, fault.New("cannot serve health and metrics: %v", err).WithFix("give --monitor an address of this machine, with a free port")
	}
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", scraper{role, health, read}.handler())
	routes.HandleFunc("GET "+healthPath, func(w http.ResponseWriter, _ *http.Request) {
		if err := health(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	s := &Server{
		http:     &http.Server{Handler: routes, ReadHeaderTimeout: timeout, IdleTimeout: time.Minute},
		listener: listener, stopped: make(chan struct{}),
	}
	go func() {
		defer close(s.stopped)
		_ = s.http.Serve(listener) // it returns only after Close
	}()
	return s, nil
}

// withHost takes ":port" and a bare port to mean loopback.
func withHost(address string) (string, error) {
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	host, port, err := net.SplitHostPort(address)
	if err != nil || port == "" || strings.Trim(port, "0123456789") != "" {
		return "", fault.New("%q is not an address for health and metrics", strings.TrimPrefix(address, ":")).
			WithFix("write HOST:PORT, such as 127.0.0.1:9090")
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, port), nil
}

// Addr returns the host:port on which the server listens.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// Close stops the server.
func (s *Server) Close() {
	_ = s.http.Close() // the listener is of no more use either way
	<-s.stopped
}

// Probe returns nil if the broker or worker that serves address is healthy, and else why not.
func Probe(ctx context.Context, address string) error {
	address, err := withHost(address)
	if err != nil {
		return err
	}
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, "http://"+address+healthPath, nil)
	if err != nil {
		return err
	}
	direct := http.Client{Timeout: timeout, Transport: &http.Transport{DisableKeepAlives: true}} // past any HTTP_PROXY
	response, err := direct.Do(request)
	if err != nil {
		return fmt.Errorf("nothing answers at %s: %w", address, errors.Unwrap(err))
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		cause, _ := io.ReadAll(io.LimitReader(response.Body, 1<<10))
		return fmt.Errorf("%s is not healthy: %s", address, strings.TrimSpace(string(cause)))
	}
	return nil
}
