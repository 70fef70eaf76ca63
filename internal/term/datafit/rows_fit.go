package datafit

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// Size implements [Fit].
func (r *Rows) Size() int {
	_, n := r.Matrix.Dims()
	return n
}

// Reweighted implements [Fit].
func (r *Rows) Reweighted(weights []float64, weight float64) Fit {
	other := *r
	other.Weights, other.Weight = weights, weight
	return &other
}

// Mapped implements [Fit].
func (r *Rows) Mapped(columns func(matrix.Matrix) matrix.Matrix) Fit {
	other := *r
	other.Matrix = columns(r.Matrix)
	return &other
}

// vectorSums lays a value and the wanted vectors of an [Expansion] end to end, so that one pass can sum them.
type vectorSums struct {
	wanted Expansion
	buffer []float64
}

// start returns the zeros to sum into.
func (s *vectorSums) start(wanted Expansion) []float64 {
	length := 1 + len(wanted.Gradient) + len(wanted.Size) + len(wanted.Diagonal)
	s.wanted, s.buffer = wanted, slices.Grow(s.buffer[:0], length)[:length]
	clear(s.buffer)
	return s.buffer
}

// view returns the vectors of a partial sum, whose first entry is the value. Those not wanted are empty.
func (s *vectorSums) view(partial []float64) Expansion {
	size := 1 + len(s.wanted.Gradient)
	diagonal := size + len(s.wanted.Size)
	return Expansion{Gradient: partial[1:size], Size: partial[size:diagonal], Diagonal: partial[diagonal:]}
}

// finish adds the vectors to the expansion, and returns the value.
func (s *vectorSums) finish() float64 {
	sums := s.view(s.buffer)
	floats.Add(s.wanted.Gradient, sums.Gradient)
	floats.Add(s.wanted.Size, sums.Size)
	floats.Add(s.wanted.Diagonal, sums.Diagonal)
	s.wanted = Expansion{}
	return s.buffer[0]
}

// addBlock adds the rows of a that begin at from, with these derivatives, to the vectors that are not empty.
func (e Expansion) addBlock(a matrix.Matrix, from int, slope, curve []float64) {
	if len(e.Gradient) > 0 {
		a.AddRows(e.Gradient, from, slope)
	}
	if len(e.Size) > 0 {
		matrix.AddAbsRows(e.Size, a, from, slope)
	}
	if len(e.Diagonal) > 0 {
		matrix.AddColumnSquares(e.Diagonal, a.Slice(from, from+len(curve)), curve)
	}
}

// rowsPass carries the arguments of Expand. Its visitors are bound once, since binding allocates.
type rowsPass struct {
	rows              Rows
	sums              vectorSums
	vectors, hessians matrix.Visitor
}

var rowsPasses = sync.Pool{New: func() any {
	p := new(rowsPass)
	p.vectors = func(partial []float64, b matrix.Block) {
		if len(partial) == 1 {
			b.Slope = nil
		}
		if p.sums.wanted.Diagonal == nil {
			b.Curve = nil
		}
		partial[0] += p.rows.Evaluate(b.From, b.Slope, b.Curve, b.Margin)
		p.sums.view(partial).addBlock(p.rows.Matrix, b.From, b.Slope, b.Curve)
	}
	p.hessians = func(partial []float64, b matrix.Block) {
		p.rows.Evaluate(b.From, nil, b.Curve, b.Margin)
		p.rows.Matrix.AddGram(partial, b.From, b.Curve, nil)
	}
	return p
}}

// Expand implements [Fit].
func (r *Rows) Expand(x []float64, e Expansion) float64 {
	p := rowsPasses.Get().(*rowsPass)
	p.rows = *r
	matrix.SumBlocks(p.sums.start(e), r.Matrix, x, p.vectors)
	if e.Hessian != nil {
		matrix.SumGramBlocks(e.Hessian, r.Matrix, x, p.hessians)
	}
	value := p.sums.finish()
	p.rows = Rows{}
	rowsPasses.Put(p)
	return value
}

// AtProducts implements [Fit].
func (r *Rows) AtProducts(slope, products []float64) float64 {
	return r.Evaluate(0, slope, nil, products)
}

// AddHessianProduct implements [Fit].
func (r *Rows) AddHessianProduct(dst, x, v []float64) {
	matrix.SumBlocks(dst, r.Matrix, x, func(partial []float64, b matrix.Block) {
		r.Evaluate(b.From, nil, b.Curve, b.Margin)
		r.Matrix.MulRows(b.Slope, b.From, v)
		floats.Mul(b.Slope, b.Curve)
		r.Matrix.AddRows(partial, b.From, b.Slope)
	})
}

// Lipschitz implements [Fit]. It is the least constant that holds for all targets.
func (r *Rows) Lipschitz() float64 {
	curvature := r.Loss.Traits().Curvature
	switch {
	case r.Weight == 0:
		return 0
	case math.IsInf(curvature, 1):
		return curvature
	}
	return r.Weight * curvature * squaredNorm(r.Matrix, r.Weights)
}

// squaredNorm returns ‖AᵀWA‖₂ for weights that may be nil.
func squaredNorm(a matrix.Matrix, weights []float64) float64 {
	norm := matrix.Norm(rootWeighted(a, weights))
	return norm * norm
}

// Recede implements [Fit].
func (r *Rows) Recede(direction []float64, tolerance float64) Recession {
	total := make([]float64, recessionFields)
	matrix.SumBlocks(total, r.Matrix, direction, func(partial []float64, b matrix.Block) {
		var sum Recession
		for k, rate := range b.Margin {
			i := b.From + k
			if rate != 0 && !(math.Abs(rate) <= tolerance*matrix.AbsRowDot(r.Matrix, i, direction)) {
				sum.add(r.Tails(i).Along(rate))
			}
		}
		sum.addTo(partial)
	})
	return recessionOf(total)
}

// add counts one row with that final slope.
func (r *Recession) add(slope float64, fades bool) {
	switch {
	case slope > 0:
		r.Slope += slope
		r.Rising++
	case fades:
		r.Fading++
	}
}

const recessionFields = 3

func (r *Recession) addTo(sums []float64) { floats.Add(sums, []float64{r.Slope, r.Rising, r.Fading}) }

func recessionOf(sums []float64) Recession {
	return Recession{Slope: sums[0], Rising: sums[1], Fading: sums[2]}
}

// Moved implements [Fit].
func (r *Rows) Moved(x, step []float64, tolerance float64) float64 {
	count := []float64{0}
	matrix.SumBlocks(count, r.Matrix, x, func(partial []float64, b matrix.Block) {
		r.Matrix.MulRows(b.Slope, b.From, step)
		for k, change := range b.Slope {
			i := b.From + k
			if r.WeightOf(i) > 0 && moves(r.Margin(i, b.Margin[k]), change, tolerance) {
				partial[0]++
			}
		}
	})
	return count[0]
}

func moves(margin, change, tolerance float64) bool {
	return !(math.Abs(change) <= tolerance*(1+math.Abs(margin)))
}
