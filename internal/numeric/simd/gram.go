package simd

import (
	"math"
	"slices"
	"sync"
	"unsafe"
)

const (
	// gramDepth is how many rows are packed before they are multiplied.
	gramDepth = 256
	// gramStrip is how many packed columns are kept in the second-level cache. It is whole tiles.
	gramStrip = 240
	maxLanes  = 8
	// tilePanels is the width of a full tile, which takes three quarters of the vector registers.
	tilePanels = 3
)

// Gram adds weighted outer products of rows to the upper triangle of a square matrix.
//
// It packs the rows, centred and times the roots of their weights, into panels one vector wide,
// so that a tile of the result stays in registers while the panels stream past.
type Gram struct {
	dst, centre []float64
	dstStride   int
	sign        float64
	lanes       int // a panel's columns
	stride      int // from one panel to the next
	depth       int // rows packed so far
	panels      []float64
	ahead       []float64 // the rows to come, as far as they are still to be fetched

	storage, zeros []float64
	strip          [maxLanes * gramStrip]float64
}

var grams = sync.Pool{New: func() any { return new(Gram) }}

// StartGram begins a sum into the n × n row-major dst, about a centre that may be nil.
// The sum is whole only after [Gram.Finish].
func StartGram(dst []float64, n int, centre []float64) *Gram {
	return startGram(dst, n, n, 1, centre)
}

// startGram adds or subtracts, by its sign, in a square that may lie inside a larger one.
func startGram(dst []float64, n, stride int, sign float64, centre []float64) *Gram {
	g := grams.Get().(*Gram)
	if centre == nil {
		g.zeros = slices.Grow(g.zeros[:0], n)
		centre = g.zeros
	}
	g.dst, g.dstStride, g.sign, g.centre, g.lanes = dst, stride, sign, centre[:n], 4
	if level == avx512 {
		g.lanes = maxLanes
	}
	// The spare row keeps the panels from falling into the same cache sets.
	g.stride = (gramDepth + 1) * g.lanes
	size := g.panelCount() * g.stride
	g.storage = slices.Grow(g.storage[:0], size+maxLanes)
	g.panels = alignToCacheLine(g.storage[:size+maxLanes])[:size]
	return g
}

func alignToCacheLine(x []float64) []float64 {
	const line, entry = 64, 8
	return x[-uintptr(unsafe.Pointer(&x[0]))%line/entry:]
}

func (g *Gram) panelCount() int { return (len(g.centre) + g.lanes - 1) / g.lanes }

// Add adds weight·(row − centre)(row − centre)ᵀ. The weight must not be negative.
func (g *Gram) Add(weight float64, row []float64) {
	if weight == 0 || len(g.centre) == 0 {
		return
	}
	pack(g.panels[g.depth*g.lanes:], g.stride, math.Sqrt(weight), row[:len(g.centre)], g.centre)
	if g.depth++; g.depth == gramDepth {
		g.flush()
	}
}

// AddRows is [Gram.Add] for each weight and the row that stands at its place in a. Rows of a beyond
// those are taken to come next: they are fetched into the cache while these are multiplied.
func (g *Gram) AddRows(weights, a []float64) {
	n := len(g.centre)
	for _, weight := range weights {
		row := a[:n]
		a = a[n:]
		if n <= gramStrip {
			g.ahead = a[:min(len(a), gramDepth*n)]
		}
		g.Add(weight, row)
	}
}

// Finish completes the sum. The Gram must not be used afterwards.
func (g *Gram) Finish() {
	if g.depth > 0 {
		g.flush()
	}
	g.dst, g.centre, g.ahead = nil, nil, nil
	grams.Put(g)
}

func (g *Gram) flush() {
	count, perStrip := g.panelCount(), gramStrip/g.lanes
	for first := 0; first < count; first += perStrip {
		end := min(first+perStrip, count)
		for left := range end {
			g.addStrip(left, max(first, left), end)
		}
	}
	g.depth = 0
}

// addStrip adds the products of the panel left with the panels [first, end) to dst.
func (g *Gram) addStrip(left, first, end int) {
	for p := first; p < end; {
		out, a, b := g.strip[(p-first)*g.lanes:], g.panels[left*g.stride:], g.panels[p*g.stride:]
		if end-p >= tilePanels {
			wideTile(out, a, b, g.stride, g.depth, g.ahead)
			g.ahead = g.ahead[min(len(g.ahead), g.depth*g.lanes):]
			p += tilePanels
		} else {
			narrowTile(out, a, b, g.depth)
			p++
		}
	}
	n := len(g.centre)
	offset, to := first*g.lanes, min(end*g.lanes, n)
	for lane := range min(g.lanes, n-left*g.lanes) {
		i := left*g.lanes + lane
		from := max(i, offset)
		axpy(g.dst[i*g.dstStride:][from:to], g.sign, g.strip[lane*gramStrip:][from-offset:to-offset])
	}
}

// packGo writes scale·(row − centre) across the panels, padded with zeros.
func packGo(panels []float64, stride int, scale float64, row, centre []float64) {
	*(*[4]float64)(panels[(len(row)-1)/4*stride:]) = [4]float64{}
	for j, v := range row {
		panels[j>>2*stride+j&3] = scale * (v - centre[j])
	}
}

// wideTileGo writes aᵀb, for one panel a and tilePanels panels b, to rows of a strip.
func wideTileGo(out, a, b []float64, stride, depth int) {
	for p := range tilePanels {
		narrowTileGo(out[4*p:], a, b[p*stride:], depth)
	}
}

// narrowTileGo writes aᵀb, for two panels, to rows of a strip.
func narrowTileGo(out, a, b []float64, depth int) {
	for i := 0; i < 4; i += 2 {
		var s0, s1, s2, s3, t0, t1, t2, t3 float64
		for u, v := a[i:4*depth], b; len(u) >= 2 && len(v) >= 4; u, v = u[min(4, len(u)):], v[4:] {
			s0, s1, s2, s3 = s0+u[0]*v[0], s1+u[0]*v[1], s2+u[0]*v[2], s3+u[0]*v[3]
			t0, t1, t2, t3 = t0+u[1]*v[0], t1+u[1]*v[1], t2+u[1]*v[2], t3+u[1]*v[3]
		}
		*(*[4]float64)(out[i*gramStrip:]) = [4]float64{s0, s1, s2, s3}
		*(*[4]float64)(out[(i+1)*gramStrip:]) = [4]float64{t0, t1, t2, t3}
	}
}
