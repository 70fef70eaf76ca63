//go:build !amd64 || purego

package simd

func detect() instructions { return plainGo }

func dot(x, y []float64) float64 { return dotGo(x, y) }

func axpy(dst []float64, scale float64, x []float64) { axpyGo(dst, scale, x) }

func addSquares(dst []float64, scale float64, x []float64) { addSquaresGo(dst, scale, x) }

func addMoments(sums, squares, x, shift []float64) { addMomentsGo(sums, squares, x, shift) }

func mulGroups(dst, a []float64, stride int, x []float64) { mulGroupsGo(dst, a, stride, x) }

func addGroups(dst, a []float64, stride int, y []float64) { addGroupsGo(dst, a, stride, y) }

func advance(x, a []float64, stride int, y []float64) { advanceGo(x, a, stride, y) }

func pack(panels []float64, stride int, scale float64, row, centre []float64) {
	packGo(panels, stride, scale, row, centre)
}

func wideTile(out, a, b []float64, stride, depth int, _ []float64) {
	wideTileGo(out, a, b, stride, depth)
}

func narrowTile(out, a, b []float64, depth int) { narrowTileGo(out, a, b, depth) }

func logistic(value, slope, curve, z, b []float64) float64 {
	return logisticGo(value, slope, curve, z, b)
}

func poisson(value, slope, curve, z, b []float64) float64 {
	return poissonGo(value, slope, curve, z, b)
}
