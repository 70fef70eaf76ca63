package simd

import "slices"

// Panel is a row-major matrix whose storage is padded to whole tiles, for [AddProduct].
type Panel struct {
	Rows, Cols int
	// Stride is the distance from one row of Data to the next.
	Stride int
	Data   []float64

	storage []float64
}

func padded(n int) int { return (n + maxLanes - 1) / maxLanes * maxLanes }

// Reshape makes p a rows × cols matrix whose entries are arbitrary, in its old storage if that is enough.
func (p *Panel) Reshape(rows, cols int) {
	p.Rows, p.Cols, p.Stride = rows, cols, padded(cols)
	if p.Stride%(2*maxLanes) == 0 {
		// An odd number of cache lines keeps a column from falling into a few cache sets.
		p.Stride += maxLanes
	}
	size := padded(rows) * p.Stride
	p.storage = slices.Grow(p.storage[:0], size+maxLanes)
	p.Data = alignToCacheLine(p.storage[:size+maxLanes])[:size]
}

// Reset makes p a rows × cols matrix of zeros.
func (p *Panel) Reset(rows, cols int) {
	p.Reshape(rows, cols)
	clear(p.Data)
}

// Row returns row i, sharing storage.
func (p *Panel) Row(i int) []float64 { return p.Data[i*p.Stride:][:p.Cols] }

// Tile is the side of the squares that a product is made of. A [Panel.Corner] begins on one.
const Tile = maxLanes

// Corner returns the rows from one on, in the columns from one on, sharing storage. Both are multiples of [Tile].
func (p *Panel) Corner(row, col int) Panel {
	return Panel{Rows: p.Rows - row, Cols: p.Cols - col, Stride: p.Stride, Data: p.Data[row*p.Stride+col:]}
}

// Transpose makes p the transpose of a.
func (p *Panel) Transpose(a *Panel) {
	p.Reshape(a.Cols, a.Rows)
	// Four rows at once write half a cache line in one visit.
	for i := 0; i < a.Rows; i += Group {
		r0, r1, r2, r3 := rowGroup(a.Data[i*a.Stride:], a.Stride, a.Cols)
		for j, v := range r0 {
			out := p.Data[j*p.Stride+i:][:Group]
			out[0], out[1], out[2], out[3] = v, r1[j], r2[j], r3[j]
		}
	}
}

// Absolute makes p the absolute values of a, which may be p.
func (p *Panel) Absolute(a *Panel) {
	p.Reshape(a.Rows, a.Cols)
	Abs(p.Data, a.Data)
}

// AddProduct adds ab to c. It is fastest where b has a few hundred rows at most, so that a strip of
// it stays in the first-level cache while the rows of a stream past.
func AddProduct(c, a, b *Panel) {
	if c.Rows != a.Rows || c.Cols != b.Cols || a.Cols != b.Rows {
		panic("simd: the panels' sizes do not match")
	}
	const deepest = 192
	for from := 0; from < a.Cols; from += deepest {
		addProduct(c, a.Data[from:], b.Data[from*b.Stride:], &productShape{
			depth: min(deepest, a.Cols-from), aStride: a.Stride, bStride: b.Stride, cStride: c.Stride,
		})
	}
}

// productShape is how the tiles of a product lie in memory.
type productShape struct{ depth, aStride, bStride, cStride int }

func addProductGo(c *Panel, a, b []float64, shape *productShape) {
	for i := range c.Rows {
		AddRows(c.Row(i), b, shape.bStride, a[i*shape.aStride:][:shape.depth])
	}
}
