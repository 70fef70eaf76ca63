// Package identity is a party's lasting Ed25519 key, which the broker never sees, and the roster
// of other parties' keys. Parties sign their short-lived job keys with it.
package identity

import (
	"crypto/ed25519"
	"crypto/rand"
	"encoding/hex"
	"slices"
	"strings"
)

const keyPrefix = "ed25519-"

// PublicKey is the half of an [Identity] that rosters list.
type PublicKey [ed25519.PublicKeySize]byte

func (k PublicKey) String() string { return keyPrefix + hex.EncodeToString(k[:]) }

// ParsePublicKey is the inverse of [PublicKey.String].
func ParsePublicKey(text string) (PublicKey, bool) {
	digits, prefixed := strings.CutPrefix(text, keyPrefix)
	key, err := hex.DecodeString(digits)
	if !prefixed || err != nil || len(key) != len(PublicKey{}) || PublicKey(key) == (PublicKey{}) {
		return PublicKey{}, false
	}
	return PublicKey(key), true
}

// Identity is a party's private key. A nil Identity signs nothing.
type Identity struct {
	Public  PublicKey
	private ed25519.PrivateKey
}

// New returns a fresh identity.
func New() *Identity {
	seed := make([]byte, ed25519.SeedSize)
	_, _ = rand.Read(seed) // it never fails
	return fromSeed(seed)
}

func fromSeed(seed []byte) *Identity {
	private := ed25519.NewKeyFromSeed(seed)
	return &Identity{Public: PublicKey(private[ed25519.SeedSize:]), private: private}
}

// Sign returns the signature of statement, or the zero Signature if id is nil.
func (id *Identity) Sign(statement []byte) Signature {
	if id == nil {
		return Signature{}
	}
	return Signature{Signer: id.Public, proof: [ed25519.SignatureSize]byte(ed25519.Sign(id.private, statement))}
}

// Signature says who signed a statement. The zero value stands for none.
type Signature struct {
	Signer PublicKey
	proof  [ed25519.SignatureSize]byte
}

// Given reports whether s is other than the zero value.
func (s Signature) Given() bool { return s != Signature{} }

// Proves reports whether Signer signed statement.
func (s Signature) Proves(statement []byte) bool {
	return s.Given() && ed25519.Verify(s.Signer[:], statement, s.proof[:])
}

// Bytes returns the encoding of s, which is empty for the zero value.
func (s Signature) Bytes() []byte {
	if !s.Given() {
		return nil
	}
	return slices.Concat(s.Signer[:], s.proof[:])
}

// ParseSignature is the inverse of [Signature.Bytes].
func ParseSignature(data []byte) (s Signature, ok bool) {
	copy(s.proof[:], data[copy(s.Signer[:], data):])
	return s, len(data) == 0 || len(data) == len(s.Signer)+len(s.proof)
}
