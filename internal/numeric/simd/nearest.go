package simd

import "math"

// Nearest sets dst to each entry's distance from 0 or from scale times its centre, whichever is less,
// plus a share of the former.
func Nearest(dst, x, centre []float64, scale, share float64) {
	for i := nearestVectors(dst[:len(x)], x, centre[:len(x)], scale, share); i < len(x); i++ {
		dst[i] = NearestOf(x[i], float64(scale*centre[i]), share)
	}
}

// NearestOf is [Nearest] for one entry.
func NearestOf(x, centre, share float64) float64 {
	return min(math.Abs(x), math.Abs(x-centre)) + float64(share*math.Abs(x))
}
