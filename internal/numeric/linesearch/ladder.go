package linesearch

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// maxLadders narrow a bracket to about 10⁻⁸ of its width.
const maxLadders = 8

// firstLadder is dense near Newton's full step, and reaches far below it.
var firstLadder = []float64{1e-5, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.4, 0.7, 1, 2, 4}

// Ladder is [Exact.Search] where a call costs a round, and takes the slopes at a dozen lengths. It heeds only Flat.
func (e Exact) Ladder(initial float64, slopesAt func(lengths []float64) ([]float64, error)) (float64, error) {
	b, lengths := bracket{lowSlope: initial, high: math.Inf(1), highSlope: math.Inf(1)}, slices.Clone(firstLadder)
	for range maxLadders {
		slopes, err := slopesAt(lengths)
		if err != nil {
			return 0, err
		}
		for i, length := range lengths {
			if b.low < length && length < b.high {
				b.narrow(length, slopes[i])
			}
		}
		switch {
		case b.highSlope <= -e.Flat*initial && b.high <= max(2*b.low, 1):
			return b.high, nil
		case b.lowSlope >= e.Flat*initial:
			return b.low, nil
		}
		b.spread(lengths)
	}
	// The minimum is at a sharp corner. Just past it, the next Hessian knows of it.
	if b.high <= 1.01*b.low && b.highSlope < math.Inf(1) {
		return b.high, nil
	}
	return b.low, nil
}

// spread fills lengths with trials across the bracket. The last is regula falsi's.
func (b *bracket) spread(lengths []float64) {
	const reach = 1e8
	last := len(lengths) - 1
	switch gap := (b.high - b.low) / float64(len(lengths)); {
	case math.IsInf(b.high, 1):
		floats.LogSpan(lengths, 2*b.low, math.Ldexp(b.low, len(lengths)))
		return
	case b.low == 0:
		floats.LogSpan(lengths[:last], b.high/reach, b.high/4)
	default:
		floats.Span(lengths[:last], b.low+gap, b.high-gap)
	}
	lengths[last] = b.low
	if guess := b.secant(0); guess > b.low {
		lengths[last] = guess
	}
}
