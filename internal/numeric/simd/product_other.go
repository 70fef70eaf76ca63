//go:build !amd64 || purego

package simd

func addProduct(c *Panel, a, b []float64, shape *productShape) { addProductGo(c, a, b, shape) }

func absVectors(_, _ []float64) int { return 0 }

func subtractVectors(_, _, _ []float64) int { return 0 }

func multiplyVectors(_, _, _ []float64) int { return 0 }
