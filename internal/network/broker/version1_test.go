package broker_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/nkeys"

	"github.com/ringsolve/ringsolve/internal/network/broker"
	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/dial"
)

// The files of version 1, which every release must open. The test makes their secrets, so that none is committed.
const (
	stateV1  = `{"version": 1, "address": "127.0.0.1:4222", "authority": {"certificate": "$certificate", "key": "$key"}}`
	memberV1 = `{"name": "north", "seed": "$seed"}`
	inviteV1 = `{
  "ringsolve_invite": 1,
  "name": "north",
  "address": "$address",
  "authority": "$certificate",
  "seed": "$seed"
}
`
)

func newSecrets(t *testing.T) map[string]string {
	t.Helper()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	must(t, err)
	root := &x509.Certificate{NotAfter: time.Now().Add(24 * time.Hour), IsCA: true, BasicConstraintsValid: true}
	root.Subject.CommonName = "an authority"
	certificate, certificateErr := x509.CreateCertificate(rand.Reader, root, root, key.Public(), key)
	encodedKey, keyErr := x509.MarshalECPrivateKey(key)
	user, userErr := nkeys.CreateUser()
	must(t, errors.Join(certificateErr, keyErr, userErr))
	public, publicErr := user.PublicKey()
	seed, seedErr := user.Seed()
	must(t, errors.Join(publicErr, seedErr))
	encode := base64.StdEncoding.EncodeToString
	return map[string]string{"certificate": encode(certificate), "key": encode(encodedKey), "public": public, "seed": string(seed)}
}

func TestAStateAndAnInviteOfVersion1StillWork(t *testing.T) {
	dir, values := t.TempDir(), newSecrets(t)
	fill := func(text string) string { return os.Expand(text, func(name string) string { return values[name] }) }
	write := func(name, text string) string {
		path := filepath.Join(dir, fill(name))
		must(t, os.MkdirAll(filepath.Dir(path), 0o700))
		must(t, os.WriteFile(path, []byte(fill(text)), 0o600))
		return path
	}
	write("broker.json", stateV1)
	write("members/$public.json", memberV1)
	values["address"] = brokertest.StartAt(t, dir, "127.0.0.1:0").Addr()

	conn, err := brokertest.Dial(t, dial.Options{Invite: write("north.invite", inviteV1)})
	must(t, err)
	if conn.Name != "north" {
		t.Errorf("admitted as %q", conn.Name)
	}
	// Sites upgrade later than the broker, so what it prints must stay readable to them.
	if printed, err := broker.Invite(dir, "north"); err != nil || string(printed) != fill(inviteV1) {
		t.Errorf("the invite is now written as %s (%v)", printed, err)
	}
}
