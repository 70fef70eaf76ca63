package page

import (
	"bytes"
	"context"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"strconv"
	"strings"
	"time"
)

// Handler serves the page at "/". An open page refreshes itself until the job ends.
func (r *Recorder) Handler() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /{$}", r.serve)
	return mux
}

func (r *Recorder) serve(w http.ResponseWriter, request *http.Request) {
	if isRebound(request) {
		http.Error(w, "open this page as localhost, or by its IP address", http.StatusForbidden)
		return
	}
	r.mu.Lock()
	r.watchedAt = time.Now()
	r.mu.Unlock()
	j := r.snapshot()
	var page bytes.Buffer
	if err := render(&page, j, !j.ended()); err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Length", strconv.Itoa(page.Len()))
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("X-Frame-Options", "DENY")
	if _, err := page.WriteTo(w); err == nil && http.NewResponseController(w).Flush() == nil && j.ended() {
		r.markSeen()
	}
}

// isRebound reports a request under a public name, as when a web site points its own name at 127.0.0.1
// to read the page from the user's browser. The listener's address proves nothing: a container's port is forwarded.
func isRebound(request *http.Request) bool {
	host := strings.ToLower((&url.URL{Host: request.Host}).Hostname())
	own, _ := os.Hostname() // with none, no name is let through for it
	_, notIP := netip.ParseAddr(host)
	return notIP != nil && strings.Contains(host, ".") && !strings.HasSuffix(host, ".localhost") && !strings.EqualFold(host, own)
}

// Linger waits up to limit for an open page to fetch the job's end. It returns at once if nobody watches.
func (r *Recorder) Linger(ctx context.Context, limit time.Duration) {
	const recently = 5 * time.Second
	r.mu.Lock()
	watched := time.Since(r.watchedAt) < recently
	r.mu.Unlock()
	if watched {
		select {
		case <-r.seen:
		case <-ctx.Done():
		case <-time.After(limit):
		}
	}
}
