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
	for i := range m.partners {
		m.partners[i].begin(round)
	}
	for ; len(dst) > 0; dst = dst[min(stripe, len(dst)):] {
		mask := m.mask[:min(stripe, len(dst))]
		noise := m.noise[:len(mask)*wordbuf.Size]
		for _, p := range m.partners {
			clear(noise)
			p.stream.XORKeyStream(noise, noise)
			wordbuf.Read(mask, noise)
			if p.adds {
				f.Add(dst, 0, mask)
			} else {
				f.Subtract(dst, mask)
			}
		}
	}
}

func (p *partner) begin(round Round) {
	block := p.cipher
	if round.Request != [sha256.Size]byte{} {
		block = newCipher(expand(p.key, "ringsolve 1 request"+string(round.Request[:])))
	}
	var counter [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[:], round.Number)
	p.stream = cipher.NewCTR(block, counter[:])
}
