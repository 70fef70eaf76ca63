//go:build !purego

package simd

import "math"

// seriesTable holds the numbers that loss_amd64.h reads.
type seriesTable struct {
	half, one, two, minusZero float64
	// Below underflow, eˣ rounds to 0.
	underflow, poissonLimit float64
	// log2High has few enough bits that its product with an exponent is exact.
	log2E, log2High, log2Low float64
	// Adding rounder to a small number rounds it, and leaves its biased exponent in the low bits.
	rounder float64
	// exp is the series of eʳ, enough for |r| ≤ ½log 2. atanh is that of 2·atanh(s)/s in s², for s ≤ ⅓.
	exp   [14]float64
	atanh [17]float64
}

var series = newSeriesTable()

func newSeriesTable() seriesTable {
	const log2High = 0x1.62e42feep-1
	t := seriesTable{
		half: 0.5, one: 1, two: 2, minusZero: math.Copysign(0, -1),
		underflow: -746, poissonLimit: PoissonLimit,
		log2E: math.Log2E, log2High: log2High, log2Low: math.Ln2 - log2High,
		rounder: 0x1.8p52 + 1023,
	}
	factorial := 1.0
	for k := range t.exp {
		factorial *= float64(max(1, k))
		t.exp[k] = 1 / factorial
	}
	for k := range t.atanh {
		t.atanh[k] = 2 / float64(2*k+1)
	}
	return t
}
