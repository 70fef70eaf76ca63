package linesearch

import "math"

const (
	// maxTrials lets the bisections alone, which are every other trial, narrow a bracket to rounding.
	maxTrials = 200
	// narrowest is the relative width at which a bracket's ends are the same number but for rounding.
	narrowest = 1e-15
	// wide is the ratio of a bracket's ends past which it is bisected in the logarithm.
	wide = 100
)

// Slope returns a convex function's derivative at a length, and its second derivative or 0 if that is unknown.
// NaN counts as too far.
type Slope func(length float64) (slope, curvature float64)

// Exact searches for the root of the slope, which keeps its digits where differences of values are lost in
// rounding. It ends on the strong form of Wolfe's (1969) curvature condition. Steps by Newton's method, or by
// regula falsi, alternate with bisection.
type Exact struct {
	// Flat is the share of the slope at 0 that may be left.
	Flat float64
	// Longest bounds the length, unless it is 0.
	Longest float64
	// Short refuses a length past the minimum, which proves that the function has fallen.
	Short bool
}

// Search returns a length near the minimum, given the slope at 0, or 0 if it finds no descent.
// It tries the full step first, and its last trial is at the length that it returns, unless that is 0.
func (e Exact) Search(initial float64, at Slope) float64 {
	if !(initial < 0) {
		return 0
	}
	longest, least, most := math.Inf(1), e.Flat*initial, -e.Flat*initial
	if e.Longest > 0 {
		longest = e.Longest
	}
	if e.Short {
		most = 0
	}
	b := bracket{lowSlope: initial, high: math.Inf(1)}
	length, aim := min(1, longest), (least+most)/2
	for trial := range maxTrials {
		slope, curvature := at(length)
		if slope <= most && (slope >= least || length == longest) {
			return length
		}
		b.narrow(length, slope)
		if b.low >= (1-narrowest)*b.high {
			return length
		}
		if curvature > 0 {
			length += (aim - slope) / curvature
		} else {
			length = b.secant(aim)
		}
		if trial%2 == 1 || !(b.low < length && length < b.high) {
			length = b.middle()
		}
		length = min(length, longest)
	}
	if b.low > 0 {
		at(b.low)
	}
	return b.low
}

// bracket has a length on either side of the minimum. high is infinite until one has been too long.
type bracket struct{ low, lowSlope, high, highSlope float64 }

func (b *bracket) narrow(length, slope float64) {
	if slope < 0 {
		b.low, b.lowSlope = length, slope
	} else {
		b.high, b.highSlope = length, slope
	}
}

func (b *bracket) secant(aim float64) float64 {
	return b.low + (b.high-b.low)*(aim-b.lowSlope)/(b.highSlope-b.lowSlope)
}

func (b *bracket) middle() float64 {
	switch {
	case math.IsInf(b.high, 1):
		return 2 * b.low
	case b.high > wide*b.low:
		return max(math.Sqrt(b.low*b.high), b.high/wide)
	}
	return (b.low + b.high) / 2
}
