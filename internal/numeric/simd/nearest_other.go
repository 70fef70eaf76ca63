//go:build !amd64 || purego

package simd

func nearestVectors(_, _, _ []float64, _, _ float64) int { return 0 }
