// Package invite is the file that lets one party reach a broker: its address, its
// certificate authority, and the party's name and secret key.
package invite

import (
	"bytes"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"io"
	"net"
	"os"

	"github.com/nats-io/nkeys"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

const (
	// ServerName is the name in every broker's certificate. The authority signs for one broker
	// alone, so a host name would prove nothing more, and would break tunnels and moves.
	ServerName = "broker.ringsolve.invalid"
	// CoordinatorName is the name in the coordinator's invite, which no site can have.
	CoordinatorName = string(protocol.Coordinator)
	// Mode is the permission of an invite's file.
	Mode = 0o600

	version  = 1
	maxBytes = 64 << 10
)

// Invite is one party's access to one broker.
type Invite struct {
	Name string `json:"name"`
	// Address is the broker's host:port.
	Address string `json:"address"`
	// WebSocket is the host:port of the broker's listener for sites that may only use HTTPS, if it has one.
	WebSocket string `json:"websocket,omitempty"`
	// Authority is the broker's CA certificate, in DER.
	Authority []byte `json:"authority"`
	// Seed is the party's secret nkey.
	Seed string `json:"seed"`
}

type file struct {
	Version int `json:"ringsolve_invite"`
	Invite
}

// Encode returns the invite's file.
func (i Invite) Encode() ([]byte, error) {
	text, err := json.MarshalIndent(file{version, i}, "", "  ")
	return append(text, '\n'), err
}

// Read returns the invite in a file. Its errors never quote the file, which is a secret.
func Read(path string) (Invite, error) {
	text, err := readUnwrapped(path)
	if err != nil {
		return Invite{}, usererr.Unreadable(path, err)
	}
	var stored file
	err = json.Unmarshal(text, &stored)
	at := usererr.Position{File: path}
	if stored.Version > version {
		return Invite{}, usererr.At(at, "the invite is of version %d, and this ringsolve reads version %d", stored.Version, version).
			WithFix("upgrade ringsolve")
	}
	if err != nil || stored.Version != version || !stored.complete() {
		return Invite{}, usererr.At(at, "this is not an invite, or it is damaged").
			WithFix("ask the broker's owner for the whole output of `coordinator invite NAME`")
	}
	return stored.Invite, nil
}

// readUnwrapped undoes the UTF-16 of PowerShell's > and the line breaks of mail programs.
func readUnwrapped(path string) ([]byte, error) {
	source, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	text, err := io.ReadAll(io.LimitReader(transform.NewReader(source, unicode.BOMOverride(transform.Nop)), maxBytes))
	return bytes.Join(bytes.FieldsFunc(text, func(r rune) bool { return r == '\r' || r == '\n' }), nil), errors.Join(err, source.Close())
}

func (i Invite) complete() bool {
	_, _, addressErr := net.SplitHostPort(i.Address)
	if i.WebSocket != "" && addressErr == nil {
		_, _, addressErr = net.SplitHostPort(i.WebSocket)
	}
	_, tlsErr := i.TLS()
	_, _, keyErr := i.Key()
	return errors.Join(addressErr, tlsErr, keyErr, protocol.CheckName(i.Name)) == nil
}

// TLS returns a client's configuration that trusts the invite's broker and no other.
func (i Invite) TLS() (*tls.Config, error) {
	authority, err := x509.ParseCertificate(i.Authority)
	if err != nil {
		return nil, err
	}
	roots := x509.NewCertPool()
	roots.AddCert(authority)
	return &tls.Config{RootCAs: roots, ServerName: ServerName, MinVersion: tls.VersionTLS13}, nil
}

// Key returns the party's key, and its public half.
func (i Invite) Key() (key nkeys.KeyPair, public string, err error) {
	if key, err = nkeys.FromSeed([]byte(i.Seed)); err != nil {
		return nil, "", err
	}
	public, err = key.PublicKey()
	return key, public, err
}
