package component

import (
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/kernel"
	"github.com/ringsolve/ringsolve/internal/matrix"
	"github.com/ringsolve/ringsolve/internal/parallel"
)

// lossPass sums a loss or its derivatives over all rows, on all cores. It takes the rows a block
// at a time, so that each is read from memory once.
type lossPass struct {
	term  *lossTerm
	x     []float64
	scale float64
	total [1]float64
	// The loop bodies are bound once, since binding allocates.
	values, gradients, hessians func(partial []float64, from, to int)
}

type blockScratch struct{ margin, derivative [matrix.MaxBlockRows]float64 }

var blockScratches = sync.Pool{New: func() any { return new(blockScratch) }}

func (p *lossPass) bind(t *lossTerm) {
	p.term = t
	p.values = p.byBlocks(func(partial []float64, _ int, margin, target, _ []float64) {
		partial[0] += t.loss.Evaluate(nil, nil, margin, target)
	})
	p.gradients = p.byBlocks(func(partial []float64, from int, margin, target, slope []float64) {
		t.loss.Evaluate(slope, nil, margin, target)
		floats.Scale(p.scale, slope)
		t.a.AddRows(partial, from, slope)
	})
	p.hessians = p.byBlocks(func(partial []float64, from int, margin, target, curve []float64) {
		t.loss.Evaluate(nil, curve, margin, target)
		floats.Scale(p.scale, curve)
		t.a.AddGram(partial, from, curve, nil)
	})
}

// byBlocks makes a loop body that hands each block's margins to visit, with as much scratch.
func (p *lossPass) byBlocks(
	visit func(partial []float64, from int, margin, target, scratch []float64),
) func(partial []float64, from, to int) {
	block := matrix.BlockRows(p.term.a)
	return func(partial []float64, from, to int) {
		scratch := blockScratches.Get().(*blockScratch)
		for ; from < to; from += block {
			rows := min(block, to-from)
			p.term.a.MulRows(scratch.margin[:rows], from, p.x)
			visit(partial, from, scratch.margin[:rows], p.term.target[from:from+rows], scratch.derivative[:rows])
		}
		blockScratches.Put(scratch)
	}
}

// work counts a row's loss as a few dozen multiply-adds.
func (p *lossPass) work() int { return p.term.a.Stored() + 32*len(p.term.target) }

func (p *lossPass) value(x []float64) float64 {
	p.x, p.total[0] = x, 0
	parallel.Sum(p.total[:], len(p.term.target), p.work(), p.values)
	return p.total[0]
}

func (p *lossPass) addGradient(dst []float64, scale float64, x []float64) {
	p.x, p.scale = x, scale
	parallel.Sum(dst, len(p.term.target), p.work(), p.gradients)
}

func (p *lossPass) addHessian(dst []float64, scale float64, x []float64) {
	if scale < 0 { // AddGram takes no negative weights
		positive := make([]float64, len(dst))
		p.addHessian(positive, -scale, x)
		kernel.Axpy(dst, -1, positive)
		return
	}
	p.x, p.scale = x, scale
	parallel.Sum(dst, len(p.term.target), matrix.GramWork(p.term.a), p.hessians)
}
