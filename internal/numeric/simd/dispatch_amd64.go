//go:build !purego

package simd

import "golang.org/x/sys/cpu"

func detect() instructions {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return plainGo
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ:
		return avx512
	default:
		return avx2
	}
}

func dot(x, y []float64) float64 {
	switch level {
	case avx512:
		return dotAVX512(x, y)
	case avx2:
		return dotAVX2(x, y)
	default:
		return dotGo(x, y)
	}
}

func axpy(dst []float64, scale float64, x []float64) {
	switch level {
	case avx512:
		axpyAVX512(dst, scale, x)
	case avx2:
		axpyAVX2(dst, scale, x)
	default:
		axpyGo(dst, scale, x)
	}
}

func addSquares(dst []float64, scale float64, x []float64) {
	switch level {
	case avx512:
		addSquaresAVX512(dst, scale, x)
	case avx2:
		addSquaresAVX2(dst, scale, x)
	default:
		addSquaresGo(dst, scale, x)
	}
}

func addMoments(sums, squares, x, shift []float64) {
	switch level {
	case avx512:
		addMomentsAVX512(sums, squares, x, shift)
	case avx2:
		addMomentsAVX2(sums, squares, x, shift)
	default:
		addMomentsGo(sums, squares, x, shift)
	}
}

func mulGroups(dst, a []float64, stride int, x []float64) {
	switch level {
	case avx512:
		mulGroupsAVX512(dst, a, stride, x)
	case avx2:
		mulGroupsAVX2(dst, a, stride, x)
	default:
		mulGroupsGo(dst, a, stride, x)
	}
}

func addGroups(dst, a []float64, stride int, y []float64) {
	switch level {
	case avx512:
		addGroupsAVX512(dst, a, stride, y)
	case avx2:
		addGroupsAVX2(dst, a, stride, y)
	default:
		addGroupsGo(dst, a, stride, y)
	}
}

func advance(x, a []float64, stride int, y []float64) {
	switch level {
	case avx512:
		advanceAVX512(x, a, stride, y)
	case avx2:
		advanceAVX2(x, a, stride, y)
	default:
		advanceGo(x, a, stride, y)
	}
}

func pack(panels []float64, stride int, scale float64, row, centre []float64) {
	switch level {
	case avx512:
		packAVX512(panels, stride, scale, row, centre)
	case avx2:
		packAVX2(panels, stride, scale, row, centre)
	default:
		packGo(panels, stride, scale, row, centre)
	}
}

func wideTile(out, a, b []float64, stride, depth int, ahead []float64) {
	switch level {
	case avx512:
		wideTileAVX512(out, a, b, stride, depth, ahead)
	case avx2:
		wideTileAVX2(out, a, b, stride, depth, ahead)
	default:
		wideTileGo(out, a, b, stride, depth)
	}
}

func narrowTile(out, a, b []float64, depth int) {
	switch level {
	case avx512:
		narrowTileAVX512(out, a, b, depth)
	case avx2:
		narrowTileAVX2(out, a, b, depth)
	default:
		narrowTileGo(out, a, b, depth)
	}
}

func logistic(value, slope, curve, z, b []float64) float64 {
	switch level {
	case avx512:
		return logisticAVX512(value, slope, curve, z, b, &series)
	case avx2:
		return logisticAVX2(value, slope, curve, z, b, &series)
	default:
		return logisticGo(value, slope, curve, z, b)
	}
}

func poisson(value, slope, curve, z, b []float64) float64 {
	switch level {
	case avx512:
		return poissonAVX512(value, slope, curve, z, b, &series)
	case avx2:
		return poissonAVX2(value, slope, curve, z, b, &series)
	default:
		return poissonGo(value, slope, curve, z, b)
	}
}
