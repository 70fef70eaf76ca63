package admm

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// roundoff is the relative error of a few additions.
const roundoff = 1e-15

func filled(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

func rms(v []float64) float64 { return math.Sqrt(simd.Dot(v, v) / float64(max(1, len(v)))) }

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// ratio returns a/b, with 0/0 = 0.
func ratio(a, b float64) float64 {
	if a == 0 {
		return 0
	}
	return a / b
}

// weighted returns Σ weights[j]·a[j]·b[j].
func weighted(weights, a, b []float64) float64 {
	sum := 0.0
	for j, weight := range weights {
		sum += weight * a[j] * b[j]
	}
	return sum
}

// geometric is a running geometric mean of magnitudes. It passes over zeros and infinities.
type geometric struct{ logs, count float64 }

func (g *geometric) add(v float64) {
	if v != 0 && finite(v) {
		g.logs += math.Log(math.Abs(v))
		g.count++
	}
}

// mean is 1 if nothing was added.
func (g *geometric) mean() float64 { return math.Exp(ratio(g.logs, g.count)) }

// spread returns the ratio of the largest entry to the least that is positive, or 0 if none is.
func spread(v []float64) float64 {
	least, most := math.Inf(1), 0.0
	for _, entry := range v {
		if entry > 0 {
			least, most = min(least, entry), max(most, entry)
		}
	}
	return most / least
}

func fillZeros(v []float64, with func(i int) float64) {
	for i, entry := range v {
		if entry == 0 {
			v[i] = with(i)
		}
	}
}

// typicalPoint sets dst to a point whose entries are about scale times their lengths.
func typicalPoint(dst []float64, scale float64, length []float64) []float64 {
	random := newRandom()
	for i := range dst {
		dst[i] = scale * length[i] * jitter(random)
	}
	return dst
}

// newRandom returns the same stream each time, so that runs repeat.
func newRandom() *rand.Rand { return rand.New(rand.NewPCG(1, 2)) }

// jitter returns a number of either sign whose size is about 1. No two are equal, so sums of a few do not vanish.
func jitter(random *rand.Rand) float64 {
	v := random.Float64() - 0.5
	return v + math.Copysign(0.75, v)
}
