//go:build !purego

package simd

//go:noescape
func wideProductAVX2(c, a, b *float64, shape *productShape)

//go:noescape
func wideProductAVX512(c, a, b *float64, shape *productShape)

//go:noescape
func narrowProductAVX2(c, a, b *float64, shape *productShape)

//go:noescape
func narrowProductAVX512(c, a, b *float64, shape *productShape)

// addProduct covers c with tiles, which spill into its padding.
func addProduct(c *Panel, a, b []float64, shape *productShape) {
	lanes, wide, narrow := maxLanes, wideProductAVX512, narrowProductAVX512
	switch level {
	case plainGo:
		addProductGo(c, a, b, shape)
		return
	case avx2:
		lanes, wide, narrow = maxLanes/2, wideProductAVX2, narrowProductAVX2
	}
	for j := 0; j < c.Cols; {
		tile, width := wide, tilePanels*lanes
		if c.Cols-j <= width-lanes {
			tile, width = narrow, lanes
		}
		for i := 0; i < c.Rows; i += lanes {
			tile(&c.Data[i*c.Stride+j], &a[i*shape.aStride], &b[j], shape)
		}
		j += width
	}
}

//go:noescape
func absAVX2(dst, x []float64)

//go:noescape
func subtractAVX2(dst, x, y []float64)

//go:noescape
func multiplyAVX2(dst, x, y []float64)

// inVectors returns how many of x's entries the kernels of entrywise.go take. Each returns that count.
func inVectors(x []float64) int {
	if level == plainGo {
		return 0
	}
	return len(x) - len(x)%Group
}

func absVectors(dst, x []float64) int {
	count := inVectors(x)
	if count > 0 {
		absAVX2(dst[:count], x)
	}
	return count
}

func subtractVectors(dst, x, y []float64) int {
	count := inVectors(x)
	if count > 0 {
		subtractAVX2(dst[:count], x, y)
	}
	return count
}

func multiplyVectors(dst, x, y []float64) int {
	count := inVectors(x)
	if count > 0 {
		multiplyAVX2(dst[:count], x, y)
	}
	return count
}
