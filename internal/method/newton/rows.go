package newton

import (
	"context"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// lossRows is a loss over all variables. It answers a whole request in one pass over its rows.
type lossRows struct {
	capability.Rows
	isModel bool
	// columns has the columns' norms. The model's are known to the coordinator.
	columns []float64
	// rule is nil for a loss that Newton's method takes as it is.
	rule dualRule
	// duals has an estimate of each row's slope at the answer. They never leave the site.
	duals []float64
}

func newLossRows(rows capability.Rows, isModel bool) *lossRows {
	r := &lossRows{Rows: rows, isModel: isModel, rule: dualRuleFor(rows.Loss)}
	if r.rule != nil {
		r.duals = slices.Repeat([]float64{math.NaN()}, len(rows.Target))
	}
	if _, n := rows.Matrix.Dims(); !isModel {
		r.columns = make([]float64, n)
		matrix.AddColumnSquares(r.columns, rows.Matrix, slices.Repeat([]float64{1}, len(rows.Target)))
		for j, squares := range r.columns {
			r.columns[j] = math.Sqrt(squares)
		}
	}
	return r
}

func isLeastSquares(loss capability.RowLoss) bool {
	return loss.Name() == component.LeastSquares().Name()
}

// pass is one request to one loss. Its vectors are in the variables of the rows as they are summed.
type pass struct {
	*lossRows
	*request
	n              int
	weight         float64
	centred        bool
	points, lines  [][]float64
	origin, motion []float64
}

// add adds the loss's answer, times factor, to sums, which has square Hessians.
func (r *lossRows) add(ctx context.Context, sums []float64, q *request, factor float64) {
	_, n := r.Matrix.Dims()
	p := &pass{lossRows: r, request: q, n: n, weight: factor * r.Weight, centred: r.isModel && q.centreRows}
	for _, probe := range q.probes {
		p.points = append(p.points, p.place(probe.x))
	}
	for _, ray := range q.rays {
		p.lines = append(p.lines, p.direction(ray))
	}
	if q.from != nil && r.rule != nil {
		p.origin, p.motion = p.place(q.from), p.direction(q.move)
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
		t.head[sumVarying] += flag(!isLeastSquares(r.Loss))
		t.head[sumDuals] += flag(r.rule != nil)
		if r.isModel {
			t.head[sumModel] = t.head[sumExact] / factor
			t.head[sumSlopes] *= r.Weight
			continue
		}
		simd.Axpy(t.size, p.weight*math.Sqrt(t.head[sumSlopes]), r.columns[:len(t.size)])
		t.head[sumSlopes] = 0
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
func centre(dst *matrix.Dense, a matrix.Matrix, block matrix.Block, frame subproblem.Frame) {
	dst.Rows, dst.Cols = block.To-block.From, len(frame.Shift)
	dst.Data = slices.Grow(dst.Data[:0], dst.Stored())[:dst.Stored()]
	clear(dst.Data)
	for k := range dst.Rows {
		a.AddRow(dst.Row(k), 1, block.From+k)
		frame.PullGradient(dst.Row(k))
	}
}

func (p *pass) visit(sums answer, block matrix.Block) {
	a, first, target := p.Matrix, block.From, p.Target[block.From:block.To]
	if p.centred {
		dense := centredBlocks.Get().(*matrix.Dense)
		defer centredBlocks.Put(dense)
		centre(dense, a, block, p.frame)
		a, first = dense, 0
	}
	rows := rowBlock{Block: block, target: target}
	if p.rule != nil {
		rows.duals, rows.smoothing = p.duals[block.From:block.To], p.smoothing/p.weight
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
			t.head[sumSlopes] += simd.Dot(block.Slope, block.Slope)
			floats.Scale(p.weight, block.Slope)
			a.AddRows(t.gradient, first, block.Slope)
		}
		if t.hessian != nil {
			floats.Scale(p.weight, block.Curve)
			a.AddGram(t.hessian, first, block.Curve, nil)
		}
	}
	for k, line := range p.lines {
		a.MulRows(block.Curve, first, line)
		p.testRay(sums.rays[k], rows, block.Curve)
	}
}

// evaluate adds the block's values to head, and fills its slopes and curvatures as far as they are wanted.
func (p *pass) evaluate(head []float64, rows rowBlock, wanted detail) {
	if p.rule != nil {
		p.rule.evaluate(head, rows, p.weight, wanted)
		return
	}
	if wanted != withHessian {
		rows.Curve = nil
	}
	if wanted == valueOnly {
		rows.Slope = nil
	}
	value := p.weight * p.Loss.Evaluate(rows.Slope, rows.Curve, rows.Margin, rows.target)
	head[sumSmoothed] += value
	head[sumExact] += value
}

// testRay sorts the rows by what their loss does as their margins move without end at the given rates.
func (p *pass) testRay(sums []float64, rows rowBlock, rates []float64) {
	const endless = 1e100
	for i, rate := range rates {
		rows.Margin[i] = math.Copysign(endless, rate)
	}
	p.Loss.Evaluate(rows.Slope, nil, rows.Margin, rows.target)
	_, reachesLimit := p.Loss.(capability.Kinked)
	final := 0.0
	for i, rate := range rates {
		if slope := rows.Slope[i] * rate; slope > 0 {
			sums[rayWrong] += rate * rate
			final += slope
		} else if !reachesLimit {
			sums[rayGain] += rate * rate
		}
	}
	addFinalSlope(sums, p.weight*final)
}
