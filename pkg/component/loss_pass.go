package component

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// lossPass sums a loss or its derivatives over all rows, reading each from memory once.
type lossPass struct {
	a     matrix.Matrix
	scale float64
	total [1]float64
	// The visitors are bound once, since binding allocates.
	values, gradients, hessians matrix.Visitor
}

func (p *lossPass) bind(t *lossTerm) {
	p.a = t.a
	p.values = func(partial []float64, b matrix.Block) {
		partial[0] += t.loss.Evaluate(nil, nil, b.Margin, t.target[b.From:b.To])
	}
	p.gradients = func(partial []float64, b matrix.Block) {
		t.loss.Evaluate(b.Slope, nil, b.Margin, t.target[b.From:b.To])
		floats.Scale(p.scale, b.Slope)
		t.a.AddRows(partial, b.From, b.Slope)
	}
	p.hessians = func(partial []float64, b matrix.Block) {
		t.loss.Evaluate(nil, b.Curve, b.Margin, t.target[b.From:b.To])
		floats.Scale(p.scale, b.Curve)
		t.a.AddGram(partial, b.From, b.Curve, nil)
	}
}

func (p *lossPass) value(x []float64) float64 {
	p.total[0] = 0
	matrix.SumBlocks(p.total[:], p.a, x, p.values)
	return p.total[0]
}

func (p *lossPass) addGradient(dst []float64, scale float64, x []float64) {
	p.scale = scale
	matrix.SumBlocks(dst, p.a, x, p.gradients)
}

func (p *lossPass) addHessian(dst []float64, scale float64, x []float64) {
	if scale < 0 { // AddGram takes no negative weights
		positive := make([]float64, len(dst))
		p.addHessian(positive, -scale, x)
		simd.Axpy(dst, -1, positive)
		return
	}
	p.scale = scale
	matrix.SumGramBlocks(dst, p.a, x, p.hessians)
}
