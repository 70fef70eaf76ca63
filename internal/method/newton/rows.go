package newton

import (
	"context"
	"slices"
	"sync"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// lossRows is a loss over all variables. It answers a whole request in one pass over its rows.
type lossRows struct {
	datafit.Rows
	isModel bool
	// rule is nil for a loss that Newton's method takes as it is.
	rule dualRule
	// duals has an estimate of each row's slope at the answer, and earlier those of the step before. They never leave the site.
	duals, earlier []dual
}

func newLossRows(rows datafit.Rows, isModel bool) *lossRows {
	r := &lossRows{Rows: rows, isModel: isModel, rule: dualRuleFor(rows.Loss)}
	if r.rule != nil {
		r.duals = make([]dual, len(rows.Target))
	}
	return r
}

// pass is one request to one loss. Its vectors are in the variables of the rows as they are summed.
type pass struct {
	*lossRows
	*request
	n int
	// weighted are the rows times the request's factor.
	weighted       datafit.Rows
	centred        bool
	points, lines  [][]float64
	origin, motion []float64
}

// add adds the loss's answer, times factor, to sums, which has square Hessians.
func (r *lossRows) add(ctx context.Context, sums []float64, q *request, factor float64) {
	_, n := r.Matrix.Dims()
	p := &pass{lossRows: r, request: q, n: n, weighted: r.Rows, centred: r.isModel && q.centreRows}
	p.weighted.Weight *= factor
	for _, probe := range q.probes {
		p.points = append(p.points, p.place(probe.x))
	}
	for _, ray := range q.rays {
		p.lines = append(p.lines, p.direction(ray))
	}
	if q.from != nil && r.rule != nil {
		p.origin, p.motion = p.place(q.from), p.direction(q.move)
	}
	if q.from != nil && !r.Loss.Traits().Smooth() {
		r.earlier = append(r.earlier[:0], r.duals...)
	}
	sum := matrix.SumBlocks
	if q.wantsHessian() {
		sum = matrix.SumGramBlocks
	}
	sum(sums, r.Matrix, p.points[0], func(partial []float64, block matrix.Block) {
		if ctx.Err() == nil {
			p.visit(q.view(partial, n, n*n), block)
		}
	})
	for _, t := range q.view(sums, n, n*n).tallies {
		count(&t.head[sumVarying], r.Loss.Traits().Shape != datafit.Quadratic)
		count(&t.head[sumDuals], r.rule != nil)
		t.head[sumSlopes] /= factor
		if r.isModel {
			t.head[sumModel] = t.head[sumExact] / factor
		}
		if q.measured || !r.isModel {
			t.head[sumSlopes] = 0
		}
	}
}

func (p *pass) place(x []float64) []float64 {
	if p.centred {
		return p.frame.Centred(x)
	}
	return x
}

func (p *pass) direction(move []float64) []float64 {
	if p.centred {
		return move
	}
	return p.frame.Uncentred(move)
}

var centredBlocks = sync.Pool{New: func() any { return new(matrix.Dense) }}

// centre copies a block's rows to dst, in the frame.
func centre(dst *matrix.Dense, a matrix.Matrix, block matrix.Block, frame centring.Frame) {
	dst.Rows, dst.Cols = block.To-block.From, len(frame.Shift)
	dst.Data = slices.Grow(dst.Data[:0], dst.Stored())[:dst.Stored()]
	clear(dst.Data)
	for k := range dst.Rows {
		a.AddRow(dst.Row(k), 1, block.From+k)
		frame.PullGradient(dst.Row(k))
	}
}

func (p *pass) visit(sums answer, block matrix.Block) {
	a, first := p.Matrix, block.From
	if p.centred {
		dense := centredBlocks.Get().(*matrix.Dense)
		defer centredBlocks.Put(dense)
		centre(dense, a, block, p.frame)
		a, first = dense, 0
	}
	rows := rowBlock{Block: block, rows: &p.weighted}
	if p.rule != nil {
		rows.duals, rows.smoothing = p.duals[block.From:block.To], p.smoothing
	}
	if p.origin != nil {
		a.MulRows(block.Slope, first, p.origin)
		a.MulRows(block.Curve, first, p.motion)
		p.rule.follow(rows, block.Slope, block.Curve)
	}
	for k, t := range sums.tallies {
		if k > 0 || p.centred {
			a.MulRows(block.Margin, first, p.points[k])
		}
		p.evaluate(t.head, rows, p.probes[k].detail)
		if t.gradient != nil {
			t.head[sumSlopes] += rows.slopeSquares()
			a.AddRows(t.gradient, first, block.Slope)
		}
		if t.gradient != nil && (p.measured || !p.isModel) {
			matrix.AddAbsRows(t.size, a, first, rows.slopeSizes())
		}
		if t.hessian != nil {
			a.AddGram(t.hessian, first, block.Curve, nil)
		}
	}
	for k, line := range p.lines {
		a.MulRows(block.Curve, first, line)
		p.testRay(sums.rays[k], block.From, block.Curve)
	}
}

// evaluate adds the block's values to head, and fills its slopes and curvatures as far as they are wanted.
func (p *pass) evaluate(head []float64, rows rowBlock, wanted detail) {
	if p.rule != nil {
		p.rule.evaluate(head, rows, wanted)
		return
	}
	if wanted != withHessian {
		rows.Curve = nil
	}
	if wanted == valueOnly {
		rows.Slope = nil
	}
	value := p.weighted.Evaluate(rows.From, rows.Slope, rows.Curve, rows.Margin)
	head[sumSmoothed] += value
	head[sumExact] += value
}

// testRay sorts the rows by what their loss does as their margins move without end at the given rates.
func (p *pass) testRay(sums []float64, from int, rates []float64) {
	final := 0.0
	for k, rate := range rates {
		slope, fades := p.weighted.Tails(from + k).Along(rate)
		if slope > 0 {
			sums[rayWrong] += rate * rate
			final += slope
		} else if fades {
			sums[rayGain] += rate * rate
		}
	}
	addFinalSlope(sums, final)
}
