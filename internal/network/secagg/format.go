package secagg

import (
	"crypto/rand"
	"math"
	"math/bits"

	"github.com/ringsolve/ringsolve/internal/network/wordbuf"
)

// MaxSites is how many parts a total can have without overflow.
const MaxSites = 1 << (headroom - 1)

const (
	// headroom is the bits at the top of an entry that are kept for the sign and for carries.
	headroom = 13

	narrowWidth = 4
	wideWidth   = 34
	// blockSize is how many narrow entries share a flag.
	blockSize = 64
	// Totals of up to shortTotal entries are cheaper to send wide than to risk another round on.
	shortTotal = 32
)

// Format is a fixed-point form in which numbers add exactly: each is a two's-complement
// integer of several words, lowest first, that wraps round.
//
// A site that cannot write a value writes random words in its place. The total is then random
// too, so it tells neither which site that was nor what the others add up to.
type Format struct {
	width int
	// lowest is the exponent of an entry's lowest bit.
	lowest int
}

var (
	// narrow holds every number from 2⁻¹¹¹ to 2⁸⁰ exactly. Each block of entries is followed by
	// a flag entry, which is zero unless some site could not write the block.
	narrow = Format{width: narrowWidth, lowest: -163}
	// Wide holds every finite number. Its top word is the flag for those that are not.
	Wide = Format{width: wideWidth, lowest: -1074}
)

// FormatFor returns the format in which a total of so many entries is first sent.
func FormatFor(entries int) Format {
	if entries <= shortTotal {
		return Wide
	}
	return narrow
}

// Blocks returns how many blocks so many entries make.
func Blocks(entries int) int { return (entries + blockSize - 1) / blockSize }

// Block returns the entries of values that make up a block.
func Block(values []float64, block int) []float64 {
	return values[block*blockSize : min((block+1)*blockSize, len(values))]
}

// Words returns the length of so many entries in this format.
func (f Format) Words(entries int) int {
	if f == narrow {
		entries += Blocks(entries)
	}
	return entries * f.width
}

func (f Format) block(encoded []uint64, block int) []uint64 {
	size := f.Words(blockSize)
	return encoded[block*size : min((block+1)*size, len(encoded))]
}

func (f Format) encode(dst []uint64, values []float64) {
	for b := range Blocks(len(values)) {
		block := f.block(dst, b)
		clear(block)
		for i, value := range Block(values, b) {
			entry := block[i*f.width:][:f.width]
			if f.put(entry, value) {
				continue
			}
			if f == narrow {
				Randomize(block)
				break
			}
			Randomize(entry)
		}
	}
}

// Decode sets total from a sum of all sites' shares, which it destroys. Each entry is rounded once,
// and is NaN if a part was not finite. It returns the blocks that must be sent again, [Wide].
func (f Format) Decode(total []float64, sum []uint64) (unfit []int) {
	for b := range Blocks(len(total)) {
		block := f.block(sum, b)
		if f == narrow && [narrowWidth]uint64(block[len(block)-narrowWidth:]) != [narrowWidth]uint64{} {
			unfit = append(unfit, b)
			continue
		}
		values := Block(total, b)
		for i := range values {
			values[i] = f.take(block[i*f.width:][:f.width])
		}
	}
	return unfit
}

// put writes value into a zeroed entry, if it fits exactly.
func (f Format) put(entry []uint64, value float64) bool {
	const fractionBits, notFinite, bias = 52, 0x7ff, 1075
	if value == 0 {
		return true
	}
	raw := math.Float64bits(value)
	mantissa, exponent := raw&(1<<fractionBits-1), int(raw>>fractionBits)&notFinite
	if exponent > 0 {
		mantissa |= 1 << fractionBits
	}
	zeros := bits.TrailingZeros64(mantissa)
	mantissa >>= zeros
	shift := max(exponent, 1) - bias + zeros - f.lowest
	if exponent == notFinite || shift < 0 || shift+bits.Len64(mantissa) > 64*f.width-headroom {
		return false
	}
	word, bit := uint(shift)/64, uint(shift)%64
	entry[word] = mantissa << bit
	if high := mantissa >> (64 - bit); high != 0 {
		entry[word+1] = high
	}
	negateIf(entry, raw>>63)
	return true
}

// take returns the number nearest to entry, or NaN if it is beyond the largest.
func (f Format) take(entry []uint64) float64 {
	top := len(entry) - 1
	negative := entry[top] >> 63
	negateIf(entry, negative)
	for top > 0 && entry[top] == 0 {
		top--
	}
	leading, shift := entry[top], 0
	if top > 0 {
		shift = bits.LeadingZeros64(leading)
		leading = leading<<shift | entry[top-1]>>(64-shift)
		below := entry[top-1] << shift
		for _, word := range entry[:top-1] {
			below |= word
		}
		// The lowest bit stands for all that was cut off, so that it breaks ties.
		leading |= min(below, 1)
	}
	magnitude := math.Ldexp(float64(leading), 64*top-shift+f.lowest)
	if math.IsInf(magnitude, 0) {
		return math.NaN()
	}
	return math.Float64frombits(math.Float64bits(magnitude) | negative<<63)
}

// negateIf takes 0 or 1. Signs are as good as random, so it does not branch on them.
func negateIf(entry []uint64, negative uint64) {
	carry := negative
	for i, word := range entry {
		entry[i], carry = bits.Add64(word^-negative, 0, carry)
	}
}

// Randomize fills dst with random words.
func Randomize(dst []uint64) { must(rand.Read(wordbuf.Memory(dst))) }
