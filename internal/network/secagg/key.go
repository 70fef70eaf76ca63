// Package secagg keeps a job's traffic from the broker, and each site's part of a total from
// the coordinator. It does no I/O.
package secagg

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/ecdh"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
)

const keySize = 32

// PublicKey is the half of a [Key] that other parties see.
type PublicKey [32]byte

// Key is one party's X25519 key for one opening of one job.
type Key struct {
	Public  PublicKey
	private *ecdh.PrivateKey
}

// NewKey returns a fresh key.
func NewKey() *Key {
	private := must(ecdh.X25519().GenerateKey(rand.Reader))
	return &Key{Public: PublicKey(private.PublicKey().Bytes()), private: private}
}

// agree returns the secret that k shares with peer.
func (k *Key) agree(peer PublicKey) ([]byte, error) {
	secret, err := k.private.ECDH(must(ecdh.X25519().NewPublicKey(peer[:])))
	if err != nil {
		return nil, fmt.Errorf("agreeing on a key: %w", err)
	}
	return secret, nil
}

// derive returns the AES-256 key for one purpose and one direction.
func derive(secret []byte, purpose string, from, to PublicKey) []byte {
	label := "ringsolve 1 " + purpose + string(from[:]) + string(to[:])
	return must(hkdf.Key(sha256.New, secret, nil, label, keySize))
}

// expand returns the key that a derived key gives for a label.
func expand(key []byte, label string) []byte {
	return must(hkdf.Expand(sha256.New, key, label, keySize))
}

func newCipher(key []byte) cipher.Block { return must(aes.NewCipher(key)) }

// must is for calls that fail only when given a length other than our constants.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
