package secagg

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/sha256"
	"encoding/binary"

	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
)

const (
	// reach is how many places to either side of it in the ring a site's partners sit.
	// Up to 2·reach + 1 sites, every two are partners; beyond, a site's work stops growing.
	reach = 8
	// stripe is how many words are masked at a time: whole entries of both formats, within the cache.
	stripe = 16 * narrowWidth * wideWidth / 2
	// shortMask is the most words for which setting up a stream costs more than it saves.
	shortMask = 2 * wideWidth
)

// Round picks the masks of one round, which must be used only once.
type Round struct {
	Number uint64
	// Request, unless zero, is a digest of what was asked. Masks then cancel only between
	// partners that were asked the same, so a part cannot be isolated by asking the others for zeros.
	Request [sha256.Size]byte
}

// Masker hides one site's parts by pairwise masks (Bonawitz et al., 2017). Two partners draw the same
// mask from their shared key; one adds it and the other subtracts it, so masks cancel only in the total.
type Masker struct {
	partners []partner
	noise    [stripe * wordbuf.Size]byte
	mask     [stripe]uint64
}

type partner struct {
	key    []byte
	cipher cipher.Block
	adds   bool
	stream cipher.Stream
}

// Masker returns the masker of the site at place in a ring with the given keys.
func (k *Key) Masker(ring []PublicKey, place int) (*Masker, error) {
	m := new(Masker)
	for i, peer := range ring {
		apart := max(i-place, place-i)
		if apart == 0 || min(apart, len(ring)-apart) > reach {
			continue
		}
		if err := m.pair(k, peer, "mask", i > place); err != nil {
			return nil, err
		}
	}
	return m, nil
}

// Pad returns the masker with which a site hides its share from the sites that add it up.
// Only the coordinator can take that mask off.
func (k *Key) Pad(coordinator PublicKey) (*Masker, error) {
	m := new(Masker)
	return m, m.pair(k, coordinator, "pad", true)
}

// Unpad returns the masker with which the coordinator undoes the [Key.Pad] of each of the sites.
func (k *Key) Unpad(sites []PublicKey) (*Masker, error) {
	m := new(Masker)
	for _, site := range sites {
		if err := m.pair(k, site, "pad", false); err != nil {
			return nil, err
		}
	}
	return m, nil
}

func (m *Masker) pair(k *Key, peer PublicKey, purpose string, adds bool) error {
	secret, err := k.agree(peer)
	if err != nil {
		return err
	}
	adder, subtracter := k.Public, peer
	if !adds {
		adder, subtracter = peer, k.Public
	}
	key := derive(secret, purpose, adder, subtracter)
	m.partners = append(m.partners, partner{key: key, cipher: newCipher(key), adds: adds})
	return nil
}

// Share sets dst, of f.Words(len(part)) words, to the masked form of part.
func (m *Masker) Share(dst []uint64, f Format, part []float64, round Round) {
	f.encode(dst, part)
	m.Mask(dst, f, round)
}

// Mask adds the masks of a round to dst.
func (m *Masker) Mask(dst []uint64, f Format, round Round) {
	if len(dst) == 0 {
		return
	}
	if len(dst) <= shortMask {
		m.maskShort(dst, f, round)
		return
	}
	for i, p := range m.partners {
		var counter [aes.BlockSize]byte
		binary.BigEndian.PutUint64(counter[:], round.Number)
		m.partners[i].stream = cipher.NewCTR(p.cipherFor(round), counter[:])
	}
	for ; len(dst) > 0; dst = dst[min(stripe, len(dst)):] {
		words := min(stripe, len(dst))
		noise := m.noise[:words*wordbuf.Size]
		for _, p := range m.partners {
			clear(noise)
			p.stream.XORKeyStream(noise, noise)
			m.apply(dst[:words], f, p.adds)
		}
	}
}

// maskShort draws the same masks as a stream would, one counter block at a time.
func (m *Masker) maskShort(dst []uint64, f Format, round Round) {
	for _, p := range m.partners {
		block := p.cipherFor(round)
		noise := m.noise[:len(dst)*wordbuf.Size]
		for at := 0; at < len(noise); at += aes.BlockSize {
			binary.BigEndian.PutUint64(noise[at:], round.Number)
			binary.BigEndian.PutUint64(noise[at+8:], uint64(at/aes.BlockSize))
		}
		for ; len(noise) > 0; noise = noise[aes.BlockSize:] {
			block.Encrypt(noise, noise)
		}
		m.apply(dst, f, p.adds)
	}
}

// apply adds the start of m.noise to dst, or subtracts it.
func (m *Masker) apply(dst []uint64, f Format, adds bool) {
	mask := m.mask[:len(dst)]
	wordbuf.Read(mask, m.noise[:len(mask)*wordbuf.Size])
	if adds {
		f.Add(dst, 0, mask)
	} else {
		f.Subtract(dst, mask)
	}
}

func (p partner) cipherFor(round Round) cipher.Block {
	if round.Request == [sha256.Size]byte{} {
		return p.cipher
	}
	return newCipher(expand(p.key, "ringsolve 1 request"+string(round.Request[:])))
}
