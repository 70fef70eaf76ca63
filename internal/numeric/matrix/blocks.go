package matrix

import (
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/parallel"
)

// maxBlockRows is the most rows that a [Block] has.
const maxBlockRows = 256

// Block is a run of rows that are in the cache. Its slices have an entry for each of them,
// may be overwritten, and last only as long as the visit.
type Block struct {
	From, To int
	// Margin holds the rows' products with x.
	Margin []float64
	// Slope and Curve are scratch.
	Slope, Curve []float64
}

// Visitor adds a block's share of a sum to partial. It runs on several goroutines at once.
type Visitor func(partial []float64, block Block)

// SumBlocks is the fused pass: it finds the margins Ax a block at a time, on all cores, and adds to
// dst whatever visit adds for each block. A visit that goes back to its rows, with AddRows for one,
// finds them in the cache. The result does not depend on the number of cores.
func SumBlocks(dst []float64, a Matrix, x []float64, visit Visitor) {
	const cachedEntries, fewest, lossWork = 1 << 15, 4, 16
	rows, _ := a.Dims()
	size := min(maxBlockRows, max(fewest, cachedEntries/entriesPerRow(a)/fewest*fewest))
	sumBlocks(dst, a, x, size, a.Stored()+lossWork*rows, visit)
}

// SumGramBlocks is [SumBlocks] for a visit that calls AddGram, which needs taller blocks.
func SumGramBlocks(dst []float64, a Matrix, x []float64, visit Visitor) {
	sumBlocks(dst, a, x, maxBlockRows, gramWork(a), visit)
}

func entriesPerRow(a Matrix) int {
	rows, _ := a.Dims()
	return 1 + a.Stored()/max(1, rows)
}

// blockPass carries the arguments of sumBlocks. A closure would be allocated on each call.
type blockPass struct {
	a     Matrix
	x     []float64
	size  int
	visit Visitor
	body  func(partial []float64, from, to int)
}

type blockScratch struct{ margin, slope, curve [maxBlockRows]float64 }

var (
	blockScratches = sync.Pool{New: func() any { return new(blockScratch) }}
	blockPasses    = sync.Pool{New: func() any {
		p := new(blockPass)
		p.body = p.run
		return p
	}}
)

func sumBlocks(dst []float64, a Matrix, x []float64, size, work int, visit Visitor) {
	p := blockPasses.Get().(*blockPass)
	p.a, p.x, p.size, p.visit = a, x, size, visit
	rows, _ := a.Dims()
	parallel.Sum(dst, rows, work, p.body)
	p.a, p.x, p.visit = nil, nil, nil
	blockPasses.Put(p)
}

func (p *blockPass) run(partial []float64, from, to int) {
	s := blockScratches.Get().(*blockScratch)
	for ; from < to; from += p.size {
		rows := min(p.size, to-from)
		p.a.MulRows(s.margin[:rows], from, p.x)
		p.visit(partial, Block{from, from + rows, s.margin[:rows], s.slope[:rows], s.curve[:rows]})
	}
	blockScratches.Put(s)
}
