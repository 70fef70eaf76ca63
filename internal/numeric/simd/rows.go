package simd

// Group is how many rows share one pass over the vector.
const Group = 4

// MulRows sets dst[k] to the product of x with the row that starts at a[k·stride].
// Equal rows give equal bits, wherever they stand.
func MulRows(dst, a []float64, stride int, x []float64) {
	if len(dst) == 0 {
		return
	}
	a = a[:(len(dst)-1)*stride+len(x)]
	whole := len(dst) - len(dst)%Group
	mulGroups(dst[:whole], a, stride, x)
	for k := whole; k < len(dst); k++ {
		var repeated [Group]float64
		mulGroups(repeated[:], a[k*stride:], 0, x)
		dst[k] = repeated[0]
	}
}

func mulGroupsGo(dst, a []float64, stride int, x []float64) {
	for k := 0; k < len(dst); k += Group {
		r0, r1, r2, r3 := rowGroup(a[k*stride:], stride, len(x))
		var s0, s1, s2, s3 float64
		for j, v := range x {
			s0 += r0[j] * v
			s1 += r1[j] * v
			s2 += r2[j] * v
			s3 += r3[j] * v
		}
		dst[k], dst[k+1], dst[k+2], dst[k+3] = s0, s1, s2, s3
	}
}

// AddRows adds Σₖ y[k]·(the row that starts at a[k·stride]) to dst, to the same bits as [Axpy] would.
func AddRows(dst, a []float64, stride int, y []float64) {
	if len(y) == 0 {
		return
	}
	a = a[:(len(y)-1)*stride+len(dst)]
	whole := len(y) - len(y)%Group
	addGroups(dst, a, stride, y[:whole])
	for k := whole; k < len(y); k++ {
		axpy(dst, y[k], a[k*stride:][:len(dst)])
	}
}

func addGroupsGo(dst, a []float64, stride int, y []float64) {
	for k := 0; k < len(y); k += Group {
		r0, r1, r2, r3 := rowGroup(a[k*stride:], stride, len(dst))
		y0, y1, y2, y3 := y[k], y[k+1], y[k+2], y[k+3]
		for j, v := range dst {
			dst[j] = v + y0*r0[j] + y1*r1[j] + y2*r2[j] + y3*r3[j]
		}
	}
}

// Advance is [AddRows] of a's first group to x, and then [MulRows] of the second into y, to the same bits.
// In one pass, the work on the first group, which is in the cache, hides in the wait for the second.
func Advance(x, a []float64, stride int, y *[Group]float64) {
	advance(x, a[:(2*Group-1)*stride+len(x)], stride, y[:])
}

func advanceGo(x, a []float64, stride int, y []float64) {
	addGroupsGo(x, a, stride, y)
	mulGroupsGo(y, a[Group*stride:], stride, x)
}

func rowGroup(a []float64, stride, n int) (r0, r1, r2, r3 []float64) {
	return a[:n], a[stride:][:n], a[2*stride:][:n], a[3*stride:][:n]
}
