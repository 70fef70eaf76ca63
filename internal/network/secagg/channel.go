package secagg

import (
	"crypto/cipher"
	"encoding/binary"
)

const (
	counterSize = 8
	nonceSize   = 12
	tagSize     = 16

	// SealOverhead is how much longer a sealed text is than the plain one.
	SealOverhead = counterSize + tagSize
)

// Channel seals what two parties send each other with AES-GCM, under a key for each direction.
// It is not safe for concurrent use.
type Channel struct {
	sending, receiving cipher.AEAD
	sealed             uint64
	nonce              [nonceSize]byte
}

// Channel returns k's end of the channel to peer. Make only one for a pair of keys.
func (k *Key) Channel(peer PublicKey) (*Channel, error) {
	secret, err := k.agree(peer)
	if err != nil {
		return nil, err
	}
	return &Channel{
		sending:   must(cipher.NewGCM(newCipher(derive(secret, "seal", k.Public, peer)))),
		receiving: must(cipher.NewGCM(newCipher(derive(secret, "seal", peer, k.Public)))),
	}, nil
}

// Seal appends the sealed form of plain to dst, and binds it to header.
func (c *Channel) Seal(dst, plain, header []byte) []byte {
	c.sealed++
	binary.LittleEndian.PutUint64(c.nonce[:], c.sealed)
	return c.sending.Seal(append(dst, c.nonce[:counterSize]...), c.nonce[:], plain, header)
}

// Open undoes the peer's Seal in place. It reports false if sealed or header was changed.
func (c *Channel) Open(sealed, header []byte) ([]byte, bool) {
	if len(sealed) < SealOverhead {
		return nil, false
	}
	copy(c.nonce[:], sealed[:counterSize])
	text := sealed[counterSize:]
	plain, err := c.receiving.Open(text[:0], c.nonce[:], text, header)
	return plain, err == nil
}
