//go:build !purego

package simd

//go:noescape
func dotAVX2(x, y []float64) float64

//go:noescape
func dotAVX512(x, y []float64) float64

//go:noescape
func axpyAVX2(dst []float64, scale float64, x []float64)

//go:noescape
func axpyAVX512(dst []float64, scale float64, x []float64)

//go:noescape
func addSquaresAVX2(dst []float64, scale float64, x []float64)

//go:noescape
func addSquaresAVX512(dst []float64, scale float64, x []float64)

//go:noescape
func addMomentsAVX2(sums, squares, x, shift []float64)

//go:noescape
func addMomentsAVX512(sums, squares, x, shift []float64)

//go:noescape
func mulGroupsAVX2(dst, a []float64, stride int, x []float64)

//go:noescape
func mulGroupsAVX512(dst, a []float64, stride int, x []float64)

//go:noescape
func addGroupsAVX2(dst, a []float64, stride int, y []float64)

//go:noescape
func addGroupsAVX512(dst, a []float64, stride int, y []float64)

//go:noescape
func advanceAVX2(x, a []float64, stride int, y []float64)

//go:noescape
func advanceAVX512(x, a []float64, stride int, y []float64)

//go:noescape
func packAVX2(panels []float64, stride int, scale float64, row, centre []float64)

//go:noescape
func packAVX512(panels []float64, stride int, scale float64, row, centre []float64)

//go:noescape
func wideTileAVX2(out, a, b []float64, stride, depth int, ahead []float64)

//go:noescape
func wideTileAVX512(out, a, b []float64, stride, depth int, ahead []float64)

//go:noescape
func narrowTileAVX2(out, a, b []float64, depth int)

//go:noescape
func narrowTileAVX512(out, a, b []float64, depth int)

//go:noescape
func logisticAVX2(value, slope, curve, z, b []float64, table *seriesTable) float64

//go:noescape
func logisticAVX512(value, slope, curve, z, b []float64, table *seriesTable) float64

//go:noescape
func poissonAVX2(value, slope, curve, z, b []float64, table *seriesTable) float64

//go:noescape
func poissonAVX512(value, slope, curve, z, b []float64, table *seriesTable) float64
