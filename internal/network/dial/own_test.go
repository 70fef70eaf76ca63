package dial_test

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"

	"github.com/ringsolve/ringsolve/internal/network/broker/brokertest"
	"github.com/ringsolve/ringsolve/internal/network/dial"
)

func write(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

// ownServer runs a NATS server such as users have, and returns its address.
func ownServer(t *testing.T, options *server.Options) string {
	t.Helper()
	return startReloadable(t, options).Addr().String()
}

func wantAdmitted(t *testing.T, options dial.Options) {
	t.Helper()
	options.Name = "north"
	conn, err := brokertest.Dial(t, options)
	must(t, err)
	if conn.Name != "north" || conn.Health() != nil {
		t.Errorf("got %q, %v", conn.Name, conn.Health())
	}
}

func wantRefused(t *testing.T, options dial.Options, words string) {
	t.Helper()
	_, err := brokertest.Dial(t, options)
	wantFault(t, err, words)
}

func newKey(t *testing.T, kind nkeys.PrefixByte) (pair nkeys.KeyPair, public string, seed []byte) {
	t.Helper()
	pair, err := nkeys.CreatePair(kind)
	must(t, err)
	public, _ = pair.PublicKey()
	seed, _ = pair.Seed()
	return pair, public, seed
}

func TestPasswordsTokensAndKeys(t *testing.T) {
	url := ownServer(t, &server.Options{Username: "north", Password: "secret"})
	wantAdmitted(t, dial.Options{URL: url, User: "north", Password: "secret"})
	wantAdmitted(t, dial.Options{URL: "nats://north:secret@" + url})
	wantRefused(t, dial.Options{URL: "nats://south:secret@" + url}, "refuses the credentials")
	wantRefused(t, dial.Options{URL: "tls://" + url}, "does not offer TLS")

	url = ownServer(t, &server.Options{Authorization: "secret"})
	wantAdmitted(t, dial.Options{URL: url, Token: "secret"})
	wantRefused(t, dial.Options{URL: url}, "refuses the credentials")

	_, public, seed := newKey(t, nkeys.PrefixByteUser)
	keyFile := write(t, string(seed)+"\r\n")
	wantRefused(t, dial.Options{URL: url, NKey: keyFile}, "refuses the credentials")
	wantAdmitted(t, dial.Options{URL: ownServer(t, &server.Options{Nkeys: []*server.NkeyUser{{Nkey: public}}}), NKey: keyFile})
}

func TestCredentialsFile(t *testing.T) {
	operator, operatorKey, _ := newKey(t, nkeys.PrefixByteOperator)
	account, accountKey, _ := newKey(t, nkeys.PrefixByteAccount)
	_, userKey, seed := newKey(t, nkeys.PrefixByteUser)
	accountToken, err := jwt.NewAccountClaims(accountKey).Encode(operator)
	must(t, err)
	userToken, err := jwt.NewUserClaims(userKey).Encode(account)
	must(t, err)
	creds, err := jwt.FormatUserConfig(userToken, seed)
	must(t, err)
	accounts := &server.MemAccResolver{}
	must(t, accounts.Store(accountKey, accountToken))
	url := ownServer(t, &server.Options{TrustedKeys: []string{operatorKey}, AccountResolver: accounts})
	wantAdmitted(t, dial.Options{URL: url, Creds: write(t, string(creds))})
}

// selfSigned returns the files of a certificate that serves as authority, server and client.
func selfSigned(t *testing.T) (certificateFile, keyFile string) {
	t.Helper()
	public, private, err := ed25519.GenerateKey(nil)
	must(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	template.Subject.CommonName = rand.Text()
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(t, err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(t, err)
	return write(t, string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate}))),
		write(t, string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
}

func TestMutualTLS(t *testing.T) {
	certificate, key := selfSigned(t)
	other, _ := selfSigned(t)
	config, err := server.GenTLSConfig(&server.TLSConfigOpts{CertFile: certificate, KeyFile: key, CaFile: certificate, Verify: true})
	must(t, err)
	config.MinVersion = tls.VersionTLS13
	url := ownServer(t, &server.Options{TLSConfig: config})
	wantAdmitted(t, dial.Options{URL: url, TLSCA: certificate, TLSCert: certificate, TLSKey: key})
	wantRefused(t, dial.Options{URL: url, TLSCA: other, TLSCert: certificate, TLSKey: key}, "not trusted")
	wantRefused(t, dial.Options{URL: url, TLSCA: certificate}, "client certificate")
}
