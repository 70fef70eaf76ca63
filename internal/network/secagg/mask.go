package secagg

import (
	"crypto/aes"
	"crypto/cipher"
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

// Masker hides one site's parts. Two partners draw the same mask from their shared key; the
// earlier in the ring adds it and the later subtracts it, so masks cancel only in the total.
type Masker struct {
	partners []partner
	noise    [stripe * wordbuf.Size]byte
	mask     [stripe]uint64
}

type partner struct {
	cipher cipher.Block
	later  bool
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
		secret, err := k.agree(peer)
		if err != nil {
			return nil, err
		}
		m.partners = append(m.partners, partner{
			cipher: derive(secret, "mask", ring[min(i, place)], ring[max(i, place)]),
			later:  i > place,
		})
	}
	return m, nil
}

// Share sets dst, of f.Words(len(part)) words, to the masked form of part.
// A round's masks must be used only once.
func (m *Masker) Share(dst []uint64, f Format, part []float64, round uint64) {
	if len(part) == 0 {
		return
	}
	f.encode(dst, part)
	var counter [aes.BlockSize]byte
	binary.BigEndian.PutUint64(counter[:], round)
	for i := range m.partners {
		m.partners[i].stream = cipher.NewCTR(m.partners[i].cipher, counter[:])
	}
	for ; len(dst) > 0; dst = dst[min(stripe, len(dst)):] {
		mask := m.mask[:min(stripe, len(dst))]
		noise := m.noise[:len(mask)*wordbuf.Size]
		for _, p := range m.partners {
			clear(noise)
			p.stream.XORKeyStream(noise, noise)
			wordbuf.Read(mask, noise)
			if p.later {
				f.Add(dst, 0, mask)
			} else {
				f.Subtract(dst, mask)
			}
		}
	}
}
