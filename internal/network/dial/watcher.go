package dial

import (
	"crypto/tls"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"go.uber.org/zap"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
)

const (
	firstPause, longestPause = 50 * time.Millisecond, time.Second
	remindEvery              = 30 * time.Second
	// refusalsPerServer is how often each server must have refused, in a row, before a party gives up.
	refusalsPerServer = 3
	// resubscribeAfter is the pause before a connection that lost a permission is made anew.
	resubscribeAfter = 5 * time.Second
)

// pause grows with the attempts, and is random so that sites do not all return at once.
func pause(attempts int) time.Duration {
	longest := min(longestPause, firstPause*time.Duration(attempts))
	return longest/2 + rand.N(longest/2+1)
}

// watcher logs what befalls a connection, and ends it on what no wait can mend: a revoked
// invite, or settings that have never worked. What has worked once may be refused only in passing, as
// while a server reloads or a certificate is renewed.
// The client calls its handlers one at a time.
type watcher struct {
	target
	conn  *Conn
	log   *zap.Logger
	ready chan struct{}

	patience time.Duration

	// admitted is when the party was first let in.
	admitted time.Time
	// The rest refer to the present outage. Any other failure ends a run of refusals.
	refusals               int
	firstRefused, reminded time.Time
}

func (w *watcher) handlers() []nats.Option {
	return []nats.Option{
		nats.ConnectHandler(w.connected), nats.ReconnectHandler(w.connected),
		nats.DisconnectErrHandler(w.disconnected), nats.ReconnectErrHandler(w.failed),
		nats.ErrorHandler(w.complained), nats.ClosedHandler(w.closed),
	}
}

func (w *watcher) connected(*nats.Conn) {
	w.log.Info("connected")
	if w.wasAdmitted() {
		w.conn.returns.Add(1)
	} else {
		w.admitted = time.Now()
		defer close(w.ready)
	}
	w.conn.up.Store(true)
	w.refusals, w.reminded = 0, time.Time{}
}

func (w *watcher) wasAdmitted() bool { return !w.admitted.IsZero() }

func (w *watcher) disconnected(_ *nats.Conn, err error) {
	w.conn.up.Store(false)
	if err != nil && w.wasAdmitted() && w.conn.life.Err() == nil {
		w.log.Warn("lost the broker; reconnecting", zap.Error(err))
	}
}

func (w *watcher) failed(nc *nats.Conn, err error) {
	if w.conn.life.Err() != nil || errors.Is(err, nats.ErrNoServers) { // that hides the cause, which the next attempt gives
		return
	}
	refusal := w.refusal(err)
	if refusal == nil {
		w.refusals = 0
		w.remind("cannot reach the broker; will keep trying", err)
		return
	}
	if w.refusals++; w.refusals == 1 {
		w.firstRefused = time.Now()
	}
	switch {
	case w.isFinal(err) && w.refusals >= refusalsPerServer*(1+strings.Count(w.urls, ",")):
		w.conn.end(refusal)
		nc.Close()
	case w.wasAdmitted() && !w.isFinal(err):
		w.remind("the connection is refused; will keep trying", refusal)
	}
}

func (w *watcher) isFinal(refusal error) bool {
	if w.invite != "" {
		return isKeyRefusal(refusal) || isOtherBroker(refusal) || !w.wasAdmitted()
	}
	return !w.wasAdmitted() && time.Since(w.firstRefused) >= w.patience
}

func (w *watcher) remind(message string, cause error) {
	if time.Since(w.reminded) >= remindEvery {
		w.reminded = time.Now()
		w.log.Warn(message, zap.String("error", cause.Error()))
	}
}

func (w *watcher) complained(nc *nats.Conn, _ *nats.Subscription, err error) {
	switch {
	case errors.Is(err, nats.ErrPermissionViolation) && w.invite == "":
		w.forbidden(nc, err)
	case !isKeyRefusal(err): // which failed reports
		w.log.Warn("the connection reports a fault", zap.Error(err))
	}
}

// forbidden handles a refused subject, which leaves the party deaf or mute. One that has stood
// for longer than its patience lost the subject to a reload, and connects anew to ask again.
func (w *watcher) forbidden(nc *nats.Conn, err error) {
	_, subject, _ := strings.Cut(err.Error(), "Violation for ")
	refusal := usererr.New("the NATS server at %s forbids these credentials a subject: %s", w.shown, subject).
		WithFix("use the credentials of this party's name, with the permissions in docs/cluster.md")
	if w.patience == 0 || !w.wasAdmitted() || time.Since(w.admitted) < w.patience {
		w.conn.end(refusal)
		nc.Close()
		return
	}
	if w.conn.up.Swap(false) {
		w.remind("a subject is refused; will keep trying", refusal)
		time.AfterFunc(resubscribeAfter, func() { _ = nc.ForceReconnect() }) // fails only once the connection has ended
	}
}

func (w *watcher) closed(nc *nats.Conn) {
	cause := nats.ErrConnectionClosed
	if err := nc.LastError(); err != nil {
		cause = fmt.Errorf("%w: %w", cause, err)
	}
	w.conn.end(cause)
}

func isKeyRefusal(err error) bool {
	for _, refusal := range []error{nats.ErrAuthorization, nats.ErrAuthExpired, nats.ErrAuthRevoked, nats.ErrAccountAuthExpired} {
		if errors.Is(err, refusal) {
			return true
		}
	}
	return errors.Is(err, nats.ErrNkeysNotSupported)
}

// refusal explains an attempt that the server or its certificate ended. It is nil for an outage.
func (w *watcher) refusal(err error) *usererr.Error {
	var certificate *tls.CertificateVerificationError
	var alert *net.OpError
	at, invited := usererr.Position{File: w.invite}, w.invite != ""
	switch {
	case isKeyRefusal(err) && invited:
		return usererr.At(at, "the broker at %s refuses the key of %q: this invite was revoked", w.shown, w.name).
			WithFix("ask the broker's owner for a new invite")
	case isKeyRefusal(err):
		return usererr.New("the NATS server at %s refuses the credentials: %s", w.shown, strings.TrimPrefix(err.Error(), "nats: ")).
			WithFix("check --creds, --nkey, --user and --password, or --token")
	case invited && (errors.As(err, &certificate) || errors.Is(err, nats.ErrSecureConnWanted)):
		return usererr.At(at, "the server at %s does not have the certificate of the broker that wrote this invite", w.shown).
			WithFix("if the broker's state directory was made anew, ask for a new invite; if not, another server answers at its address")
	case errors.As(err, &certificate):
		return usererr.New("the certificate of the NATS server at %s is not trusted: %v", w.shown, certificate.Err).
			WithFix("give the CA that signed it, and a host name that it lists; a ringsolve broker needs --invite")
	case errors.Is(err, nats.ErrSecureConnWanted):
		return usererr.New("the NATS server at %s does not offer TLS", w.shown).WithFix("turn TLS on there, or use nats:// and no TLS flag")
	case errors.As(err, &alert) && alert.Op == "remote error":
		return usererr.At(at, "the server at %s refuses the TLS handshake: %v", w.shown, alert.Err).
			WithFix("give a client certificate and key that it accepts")
	}
	return nil
}
