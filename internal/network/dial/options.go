package dial

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"net"
	"net/url"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/network/invite"
)

// Options say which broker to reach, and as whom: by an invite, or by a URL and credentials.
type Options struct {
	// Invite is an invite file, which stands for all the other fields.
	Invite string
	// URL lists the servers of a NATS cluster, separated by commas.
	URL string
	// Name is the site's name. An invite has one of its own, which Name must not contradict.
	Name string
	// Creds is a file with a user JWT and its seed, and NKey a file with a seed alone.
	Creds, NKey           string
	User, Password, Token string
	// TLSCA, TLSCert and TLSKey are PEM files.
	TLSCA, TLSCert, TLSKey string
	// Proxy is the URL of an HTTP proxy, for an invite too. By default HTTPS_PROXY and NO_PROXY decide.
	Proxy string
	// Identity and Roster are the files of the party's private key, and of the public keys that it trusts.
	// They go with an invite too. The broker never sees them.
	Identity, Roster string
	// Patience is how long a user's own servers may refuse a party that they have never admitted.
	Patience time.Duration
}

// Files returns the files that the options name. Some may be empty.
func (o Options) Files() []string {
	return []string{o.Invite, o.Creds, o.NKey, o.TLSCA, o.TLSCert, o.TLSKey, o.Identity, o.Roster}
}

// target is what Options come to.
type target struct {
	urls string
	// shown is urls without secrets.
	shown  string
	name   string
	invite string
	access []nats.Option
	open   func(ctx context.Context, address string) (net.Conn, error)
}

func (o Options) target() (target, error) {
	via, err := newConnector(o.Proxy)
	switch {
	case err != nil:
		return target{}, err
	case o.Invite == "" && o.URL == "":
		return target{}, usererr.New("no broker is named").WithFix("give --invite FILE or --nats URL")
	case o.Invite == "":
		return o.byURL(via)
	case o != Options{Invite: o.Invite, Name: o.Name, Proxy: o.Proxy, Identity: o.Identity, Roster: o.Roster, Patience: o.Patience}:
		return target{}, usererr.New("an invite already names the broker, its certificate and the key").
			WithFix("give either --invite, or --nats with its credential and TLS flags")
	}
	return o.byInvite(via)
}

func (o Options) byInvite(via connector) (target, error) {
	invited, err := invite.Read(o.Invite)
	if err != nil {
		return target{}, err
	}
	if o.Name != "" && o.Name != invited.Name {
		return target{}, usererr.At(usererr.Position{File: o.Invite}, "this invite is for %q, not for %q", invited.Name, o.Name).
			WithFix("use the invite's name, or ask for an invite under the other")
	}
	ways, err := newRoutes(invited, via)
	if err != nil {
		return target{}, err
	}
	key, public, err := invited.Key()
	return target{
		urls: "nats://" + invited.Address, shown: invited.Address, name: invited.Name, invite: o.Invite, open: ways.open,
		access: []nats.Option{nats.Nkey(public, key.Sign), nats.IgnoreDiscoveredServers()},
	}, err
}

func (o Options) byURL(via connector) (target, error) {
	t := target{urls: o.URL, name: o.Name, open: via.connect}
	var err error
	if t.shown, err = hosts(o.URL); err != nil {
		return t, err
	}
	for _, build := range []func() (nats.Option, error){o.credentials, o.tls} {
		option, err := build()
		if err != nil {
			return t, err
		}
		t.access = append(t.access, option)
	}
	return t, nil
}

// hosts checks a list of URLs and strips it to hosts and ports. Its errors quote no URL, which may hold a password.
func hosts(urls string) (string, error) {
	var list []string
	for text := range strings.SplitSeq(urls, ",") {
		if text = strings.TrimSpace(text); !strings.Contains(text, "://") {
			text = "nats://" + text
		}
		parsed, err := url.Parse(text)
		if err != nil || parsed.Hostname() == "" || !slices.Contains([]string{"nats", "tls", "ws", "wss"}, parsed.Scheme) {
			return "", usererr.New("--nats is not a NATS URL").WithFix("write nats://HOST:4222 or tls://HOST:4222, with commas between servers")
		}
		list = append(list, parsed.Host)
	}
	return strings.Join(list, ","), nil
}

// credentials returns nil where none are given.
func (o Options) credentials() (nats.Option, error) {
	ways := 0
	for _, given := range []string{o.Creds, o.NKey, o.User, o.Token} {
		ways += min(1, len(given))
	}
	switch {
	case ways > 1:
		return nil, usererr.New("more than one kind of credentials is given").WithFix("keep one of --creds, --nkey, --user and --token")
	case o.Password != "" && o.User == "":
		return nil, usererr.New("a password is given without a user").WithFix("add --user")
	case o.User != "":
		return nats.UserInfo(o.User, o.Password), nil
	case o.Token != "":
		return nats.Token(o.Token), nil
	case ways == 0:
		return nil, nil
	}
	path := cmp.Or(o.Creds, o.NKey)
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, usererr.Unreadable(path, err)
	}
	key, err := nkeys.ParseDecoratedUserNKey(text)
	if err != nil {
		return nil, usererr.At(usererr.Position{File: path}, "the file holds no user's seed").
			WithFix("give --creds a .creds file, or --nkey a file whose key begins with SU")
	}
	if o.Creds != "" {
		return nats.UserCredentials(path), nil // read again at each reconnection, so it can be renewed
	}
	public, err := key.PublicKey()
	return nats.Nkey(public, key.Sign), err
}

// tls returns nil where the URL and the server decide.
func (o Options) tls() (nats.Option, error) {
	if o.TLSCA == "" && o.TLSCert == "" && o.TLSKey == "" {
		return nil, nil
	}
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if o.TLSCA != "" {
		text, err := os.ReadFile(o.TLSCA)
		if err != nil {
			return nil, usererr.Unreadable(o.TLSCA, err)
		}
		if config.RootCAs = x509.NewCertPool(); !config.RootCAs.AppendCertsFromPEM(text) {
			return nil, usererr.At(usererr.Position{File: o.TLSCA}, "the file holds no certificate").WithFix("give the CA's certificate, in PEM")
		}
	}
	if o.TLSCert != "" || o.TLSKey != "" {
		// The files are read again at each connection, so the certificate can be renewed.
		config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
			pair, err := tls.LoadX509KeyPair(cmp.Or(o.TLSCert, o.TLSKey), cmp.Or(o.TLSKey, o.TLSCert))
			return &pair, err
		}
		if _, err := config.GetClientCertificate(nil); err != nil {
			return nil, usererr.New("cannot use the client certificate: %v", err).WithFix("give both the certificate and its key, in PEM")
		}
	}
	return nats.Secure(config), nil
}
