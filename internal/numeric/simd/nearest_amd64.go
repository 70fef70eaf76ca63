//go:build !purego

package simd

//go:noescape
func nearestAVX2(dst, x, centre []float64, scale, share float64)

func nearestVectors(dst, x, centre []float64, scale, share float64) int {
	count := inVectors(x)
	if count > 0 {
		nearestAVX2(dst[:count], x, centre, scale, share)
	}
	return count
}
