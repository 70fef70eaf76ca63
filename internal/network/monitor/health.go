package monitor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
)

const healthPath = "/healthz"

// serveEndpoints serves /healthz and /metrics.
func serveEndpoints(address, role string, health func() error, read func() []reading) (*Server, error) {
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", scraper{role, health, read}.handler())
	routes.HandleFunc("GET "+healthPath, func(w http.ResponseWriter, _ *http.Request) {
		if err := health(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ok")
	})
	return Serve("--monitor", address, routes)
}

// Probe returns nil if the broker or worker that serves address is healthy, and else why not.
func Probe(ctx context.Context, address string) error {
	address, err := withHost("health", address)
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
