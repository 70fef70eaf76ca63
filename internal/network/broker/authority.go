package broker

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"time"

	"github.com/ringsolve/ringsolve/internal/network/invite"
)

// authority is the broker's own CA, in DER.
type authority struct {
	Certificate []byte `json:"certificate"`
	Key         []byte `json:"key"`
}

// template is valid at all times: invites pin the authority, and a site's clock may be wrong.
func template(name string) *x509.Certificate {
	return &x509.Certificate{
		Subject:   pkix.Name{CommonName: name},
		NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC),
		BasicConstraintsValid: true,
	}
}

func newAuthority() (authority, error) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return authority{}, err
	}
	root := template("ringsolve broker authority")
	root.IsCA, root.MaxPathLenZero, root.KeyUsage = true, true, x509.KeyUsageCertSign
	certificate, certificateErr := x509.CreateCertificate(rand.Reader, root, root, key.Public(), key)
	encodedKey, keyErr := x509.MarshalECPrivateKey(key)
	return authority{Certificate: certificate, Key: encodedKey}, errors.Join(certificateErr, keyErr)
}

func (a authority) parse() (*x509.Certificate, *ecdsa.PrivateKey, error) {
	certificate, certificateErr := x509.ParseCertificate(a.Certificate)
	key, keyErr := x509.ParseECPrivateKey(a.Key)
	return certificate, key, errors.Join(certificateErr, keyErr)
}

// serverTLS signs a certificate whose key lasts for one run, in memory.
func (a authority) serverTLS() (*tls.Config, error) {
	root, rootKey, err := a.parse()
	if err != nil {
		return nil, err
	}
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		return nil, err
	}
	leaf := template(invite.ServerName)
	leaf.DNSNames = []string{invite.ServerName}
	leaf.KeyUsage, leaf.ExtKeyUsage = x509.KeyUsageDigitalSignature, []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth}
	certificate, err := x509.CreateCertificate(rand.Reader, leaf, root, key.Public(), rootKey)
	if err != nil {
		return nil, err
	}
	return &tls.Config{
		Certificates: []tls.Certificate{{Certificate: [][]byte{certificate}, PrivateKey: key}},
		MinVersion:   tls.VersionTLS13,
	}, nil
}
