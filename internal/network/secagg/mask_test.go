package secagg

import (
	"fmt"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/solve/round"
)

func newMaskers(sites int) []*Masker {
	keys, public := make([]*Key, sites), make([]PublicKey, sites)
	for i := range keys {
		keys[i] = NewKey()
		public[i] = keys[i].Public
	}
	maskers := make([]*Masker, sites)
	for i, key := range keys {
		maskers[i] = must(key.Masker(public, i))
	}
	return maskers
}

func share(m *Masker, f Format, part []float64, number uint64) []uint64 {
	dst := make([]uint64, f.Words(len(part)))
	m.Share(dst, f, part, Round{Number: number})
	return dst
}

// addShares adds each share in pieces that ignore the entries' bounds.
func addShares(maskers []*Masker, f Format, parts [][]float64, number uint64) []uint64 {
	sum := make([]uint64, f.Words(len(parts[0])))
	for i, m := range maskers {
		offset := 0
		for piece := range slices.Chunk(share(m, f, parts[i], number), 1+(int(number)+7*i)%90) {
			f.Add(sum, offset, piece)
			offset += len(piece)
		}
	}
	return sum
}

func same(a, b float64) bool {
	return math.Float64bits(a) == math.Float64bits(b) || math.IsNaN(a) && math.IsNaN(b)
}

func TestMaskedTotalsAreExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	scaled := func(low, high int) float64 { return math.Ldexp(1+random.Float64(), low+random.IntN(high-low)) }
	kinds := []struct {
		name string
		fits bool
		draw func() float64
	}{
		{"ordinary", true, random.NormFloat64},
		{"the whole narrow range", true, func() float64 { return scaled(-111, 80) }},
		{"ties", true, func() float64 { return []float64{0, 1, 0x1p-53, 0x1p-52, 0x1p-160, 0x1p53}[random.IntN(6)] }},
		{"any exponent", false, func() float64 { return scaled(-1074, 1015) }},
		{"subnormal", false, func() float64 { return scaled(-1074, -1018) }},
		{"not finite", false, func() float64 { return []float64{math.Inf(1), math.NaN(), 1, 2, 3, 4}[random.IntN(6)] }},
	}
	var number uint64
	for _, sites := range []int{1, 2, 3, 2*reach + 1, 2*reach + 4} {
		maskers := newMaskers(sites)
		for _, kind := range kinds {
			for _, entries := range []int{1, blockSize, 9*blockSize + 1} {
				parts := make([][]float64, sites)
				for i := range parts {
					for range entries {
						parts[i] = append(parts[i], math.Copysign(kind.draw(), random.NormFloat64()))
					}
				}
				want, got := make([]float64, entries), make([]float64, entries)
				round.AddExactly(want, parts)
				for _, f := range []Format{Wide, narrow} {
					number++
					clear(got)
					unfit := f.Decode(got, addShares(maskers, f, parts, number))
					if len(unfit) > 0 && (kind.fits || f == Wide) {
						t.Fatalf("%s, %+v: blocks %v did not fit", kind.name, f, unfit)
					}
					for j := range want {
						if !same(got[j], want[j]) && !slices.Contains(unfit, j/blockSize) {
							t.Fatalf("%s, %d sites, %+v: entry %d is %x, want %x", kind.name, sites, f, j, got[j], want[j])
						}
					}
				}
			}
		}
	}
}

func TestTheLargestRingDoesNotWrapRound(t *testing.T) {
	for _, c := range []struct {
		format     Format
		part, want float64
	}{
		{narrow, 0x1.fffffffffffffp79, 0x1.fffffffffffffp79 * MaxSites},
		{narrow, -0x1.fffffffffffffp79, -0x1.fffffffffffffp79 * MaxSites},
		{Wide, -math.MaxFloat64, math.NaN()},
	} {
		sum, part := make([]uint64, c.format.Words(1)), share(new(Masker), c.format, []float64{c.part}, 1)
		for range MaxSites {
			c.format.Add(sum, 0, part)
		}
		got := make([]float64, 1)
		if unfit := c.format.Decode(got, sum); unfit != nil || !same(got[0], c.want) {
			t.Errorf("%g adds up to %g, want %g", c.part, got[0], c.want)
		}
	}
}

// wantNoise allows the count of set bits seven standard deviations.
func wantNoise(t *testing.T, what string, w []uint64) {
	t.Helper()
	ones := 0
	for _, word := range w {
		ones += bits.OnesCount64(word)
	}
	if n := float64(64 * len(w)); math.Abs(float64(ones)-n/2) > 3.5*math.Sqrt(n) || slices.Contains(w, 0) {
		t.Errorf("%s does not look random: %d of %g bits are set", what, ones, n)
	}
}

func TestNothingButTheTotalShows(t *testing.T) {
	maskers, zeros := newMaskers(3), make([]float64, 1000)
	for _, f := range []Format{narrow, Wide} {
		first := share(maskers[0], f, zeros, 1)
		wantNoise(t, "a share", first)
		f.Subtract(first, share(maskers[0], f, zeros, 2))
		wantNoise(t, "the difference of two rounds", first)
		wantNoise(t, "the sum of all sites but one", addShares(maskers[:2], f, [][]float64{zeros, zeros}, 3))

		spoilt := slices.Repeat([]float64{math.NaN()}, len(zeros))
		wantNoise(t, "the others' sum where one site cannot write its part", addShares(maskers, f, [][]float64{zeros, spoilt, zeros}, 4))
	}
}

// The first release draws every mask from the stream, so the two ways must agree.
func TestAShortMaskIsTheStartOfTheStream(t *testing.T) {
	m := newMaskers(3)[1]
	for _, round := range []Round{{Number: 7}, {Number: 7, Request: [32]byte{1}}} {
		short, long := make([]uint64, shortMask), make([]uint64, shortMask+wideWidth)
		m.Mask(short, Wide, round)
		m.Mask(long, Wide, round)
		if !slices.Equal(short, long[:shortMask]) || short[0] == 0 {
			t.Errorf("the masks begin %x and %x", short[:2], long[:2])
		}
	}
}

func BenchmarkShare(b *testing.B) {
	part := make([]float64, 2000*2001/2)
	for i := range part {
		part[i] = rand.NormFloat64()
	}
	dst := make([]uint64, narrow.Words(len(part)))
	for _, sites := range []int{4, 100} {
		b.Run(fmt.Sprintf("hessian=2000/sites=%d", sites), func(b *testing.B) {
			m := newMaskers(sites)[0]
			for b.Loop() {
				m.Share(dst, narrow, part, Round{Number: 1})
			}
		})
	}
}
