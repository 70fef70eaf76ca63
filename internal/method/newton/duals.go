package newton

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// rowBlock is a block of rows with all that belongs to them.
type rowBlock struct {
	matrix.Block
	rows  *datafit.Rows
	duals []float64
	// smoothing is how much of the objective each row may be off by.
	smoothing float64
}

// slopeSquares returns Σ w·s², where the block's slopes are w·s.
func (b rowBlock) slopeSquares() (sum float64) {
	if b.rows.Weights == nil {
		return simd.Dot(b.Slope, b.Slope) / b.rows.Weight
	}
	for k, slope := range b.Slope {
		if slope != 0 {
			sum += slope / b.rows.WeightOf(b.From+k) * slope
		}
	}
	return sum
}

// dualRule makes Newton's method primal-dual for a loss that is straight for most rows. Their true
// curvature, near 0, would let a step run far past the bend. So a row keeps an estimate of its final
// slope, and is given the curvature that would take it to that slope at the bend.
// A dual is NaN until the row is first expanded.
type dualRule interface {
	// evaluate adds the rows' weighted values to head, and fills their slopes and curvatures.
	evaluate(head []float64, rows rowBlock, wanted detail)
	// follow moves the duals along a Newton step, which changes the margins by rates.
	follow(rows rowBlock, margins, rates []float64)
}

func dualRuleFor(loss datafit.Loss) dualRule {
	switch loss.Traits().Shape {
	case datafit.PiecewiseLinear:
		return barrier{}
	case datafit.LinearTails:
		return huberRule{}
	default:
		return nil
	}
}

// barrier smooths a kink. With r the margin's distance from it, and slopes c ± w on either side,
// the loss is the largest (c + wt)·r over |t| ≤ 1, and the smoothed loss adds μ·log(1 − t²) to that.
// The dual is t.
type barrier struct{}

// expansion is one row under the barrier. lean is w·r, and root is √(μ² + lean²).
type expansion struct{ at, distance, middle, half, lean, root, mu float64 }

func (barrier) expand(rows rowBlock, i int, margin float64) expansion {
	tails := rows.rows.Tails(rows.From + i)
	at, left, right, mu := tails.Lower, tails.Left, tails.Right, rows.smoothing
	e := expansion{at: at, distance: margin - at, middle: (left + right) / 2, half: (right - left) / 2, mu: mu}
	e.lean = e.half * e.distance
	e.root = math.Sqrt(mu*mu + e.lean*e.lean)
	return e
}

// central is the t at which the largest value is reached.
func (e expansion) central() float64 { return e.lean / (e.mu + e.root) }

// rate is how fast t is expected to follow lean, given the dual.
func (e expansion) rate(dual float64) float64 {
	// This is root − dual·lean, without its cancellation.
	size := math.Abs(e.lean)
	room := e.mu*e.mu/(e.root+size) + size*(1-dual*math.Copysign(1, e.lean))
	return room / (e.root * (e.mu + e.root))
}

func (b barrier) evaluate(head []float64, rows rowBlock, wanted detail) {
	// A slope counts for at least this among the gradient's parts, or a perfect fit would have none.
	const leastSlope = 1e-4
	var exact, smoothed, size, gap, weight float64
	for i, margin := range rows.Margin {
		e := b.expand(rows, i, margin)
		loss := e.middle*e.distance + math.Abs(e.lean)
		exact += loss
		weight += rows.rows.WeightOf(rows.From + i)
		size += e.half * (math.Abs(e.at) + math.Abs(margin))
		if e.mu == 0 {
			continue
		}
		smoothed += loss + e.mu*(e.mu/(e.root+math.Abs(e.lean))-1-math.Log((e.mu+e.root)/(2*e.mu)))
		if wanted == valueOnly {
			continue
		}
		t := e.central()
		if math.IsNaN(rows.duals[i]) {
			rows.duals[i] = t
		}
		if wanted == withDuals {
			t = rows.duals[i]
		}
		gap += math.Abs(e.lean) - t*e.lean
		rows.Slope[i], rows.Curve[i] = e.middle+e.half*t, e.half*e.half*e.rate(rows.duals[i])
	}
	if wanted != valueOnly {
		head[sumSlopes] += leastSlope * leastSlope * weight
		if rows.smoothing == 0 {
			clear(rows.Slope)
			clear(rows.Curve)
		}
	}
	head[sumKinks] += float64(len(rows.Margin))
	head[sumSmoothed] += smoothed
	head[sumExact] += exact
	head[sumKinkLoss] += exact
	head[sumKinkSize] += size
	head[sumKinkGap] += gap
}

func (b barrier) follow(rows rowBlock, margins, rates []float64) {
	// A dual goes at most this share of its way to ±1.
	const reach = 0.99
	for i, margin := range margins {
		e, t := b.expand(rows, i, margin), rows.duals[i]
		next := e.central() + e.rate(t)*e.half*rates[i]
		rows.duals[i] = min(max(next, t-reach*(1+t)), t+reach*(1-t))
	}
}

// huberRule starts as reweighted least squares, with duals of 0, and ends as Newton's method.
// Its duals are slopes in the units of the residual, the margin less the target.
type huberRule struct{}

// bend is one row of a loss with linear tails, which curves as far as delta from its middle.
type bend struct{ residual, delta, weight float64 }

func (huberRule) bend(rows rowBlock, i int, margin float64) bend {
	unweighted := rows.rows.Loss.Tails(0)
	delta := (unweighted.Upper - unweighted.Lower) / 2
	row := rows.From + i
	return bend{rows.rows.Margin(row, margin) - rows.rows.Target[row], delta, rows.rows.WeightOf(row) * unweighted.Right / delta}
}

func (b bend) curvature(dual float64) float64 {
	size := math.Abs(b.residual)
	if size <= b.delta {
		return 1
	}
	return (b.delta - dual*math.Copysign(1, b.residual)) / size
}

func (h huberRule) evaluate(head []float64, rows rowBlock, wanted detail) {
	value := rows.rows.Evaluate(rows.From, rows.Slope, nil, rows.Margin)
	head[sumSmoothed] += value
	head[sumExact] += value
	if wanted != withHessian {
		return
	}
	for i, margin := range rows.Margin {
		if math.IsNaN(rows.duals[i]) {
			rows.duals[i] = 0
		}
		b := h.bend(rows, i, margin)
		rows.Curve[i] = b.weight * b.curvature(rows.duals[i])
	}
}

func (h huberRule) follow(rows rowBlock, margins, rates []float64) {
	// A dual that reached ±delta at once would leave its row no curvature. Only a step of 0 takes it there.
	const reach = 0.9
	for i, margin := range margins {
		b, dual := h.bend(rows, i, margin), rows.duals[i]
		next := min(max(b.residual, -b.delta), b.delta)
		if rates[i] != 0 {
			next += b.curvature(dual) * rates[i]
			next = min(max(next, dual-reach*(b.delta+dual)), dual+reach*(b.delta-dual))
		}
		rows.duals[i] = next
	}
}
