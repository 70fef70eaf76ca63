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
func absAVX2(dst, x *float64, count int)

// absVectors does [Abs] for as many entries as make whole vectors, and returns how many.
func absVectors(dst, x []float64) int {
	count := len(x) - len(x)%Group
	if level == plainGo || count == 0 {
		return 0
	}
	absAVX2(&dst[0], &x[0], count)
	return count
}
