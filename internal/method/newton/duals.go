package newton

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// dual is a slope within a row's range of slopes, taken as −1 to 1. It is held as its distances from both
// ends, since it may lie within rounding of one. Both are 0 until the row is first expanded.
type dual struct{ left, right float64 }

// dualAt returns the dual that lies a distance from the end on the given side.
func dualAt(distance, side float64) dual {
	if side < 0 {
		return dual{distance, 2 - distance}
	}
	return dual{2 - distance, distance}
}

// from returns the distance from the end on the given side.
func (d dual) from(side float64) float64 {
	if side < 0 {
		return d.left
	}
	return d.right
}

// towards returns next + change, but at most a fraction of the way from d to either end.
func (d dual) towards(next dual, change, fraction float64) dual {
	left, right := next.left+change, next.right-change
	if left < (1-fraction)*d.left || left < right && right >= (1-fraction)*d.right {
		return dualAt(max(left, (1-fraction)*d.left), -1)
	}
	return dualAt(max(right, (1-fraction)*d.right), 1)
}

func (d dual) slope(tails datafit.Tails) float64 {
	half := (tails.Right - tails.Left) / 2
	if d.left < d.right {
		return tails.Left + half*d.left
	}
	return tails.Right - half*d.right
}

// rowBlock is a block of rows with all that belongs to them.
type rowBlock struct {
	matrix.Block
	rows  *datafit.Rows
	duals []dual
	// smoothing is how much of the objective each row may be off by.
	smoothing float64
}

// slopeSizes overwrites the margins with the sizes of the slopes. That of a row on its kink includes its range.
func (b rowBlock) slopeSizes() []float64 {
	if b.rows.Loss.Traits().Smooth() {
		return b.Slope
	}
	for i, slope := range b.Slope {
		tails := b.rows.Tails(b.From + i)
		b.Margin[i] = math.Abs(slope) + min(slope-tails.Left, tails.Right-slope)
	}
	return b.Margin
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

// barrier smooths a kink by a logarithmic barrier. With r the margin's distance from it, and slopes c ± w on
// either side, the loss is the largest (c + wt)·r over |t| ≤ 1, and the smoothed loss adds μ·log(1 − t²) to that.
// The dual is t. This is a primal-dual interior-point method (Portnoy and Koenker, 1997) with its slacks eliminated.
type barrier struct{}

// expansion is one row under the barrier. height is w·|r|, root is √(μ² + height²),
// and excess is root − height without its cancellation.
type expansion struct {
	datafit.Tails
	r, half, height, root, excess, mu float64
}

func (e *expansion) set(rows *rowBlock, i int, margin float64) {
	e.Tails, e.mu = rows.rows.Tails(rows.From+i), rows.smoothing
	e.r, e.half = margin-e.Lower, (e.Right-e.Left)/2
	e.height = e.half * math.Abs(e.r)
	e.root = math.Sqrt(e.mu*e.mu + e.height*e.height)
	e.excess = e.mu * e.mu / (e.root + e.height)
}

// central is the t at which the largest value is reached.
func (e *expansion) central() dual { return dualAt((e.mu+e.excess)/(e.mu+e.root), e.r) }

// rate is how fast t is expected to follow w·r, given the dual.
func (e *expansion) rate(d dual) float64 {
	return (e.excess + e.height*d.from(e.r)) / (e.root * (e.mu + e.root))
}

func (barrier) evaluate(head []float64, rows rowBlock, wanted detail) {
	// One logarithm serves the product of many rows' factors.
	const largestProduct = 1e100
	product := 1.0
	var e expansion
	var exact, smoothing, size, gap, weight float64
	for i, margin := range rows.Margin {
		e.set(&rows, i, margin)
		exact += (e.Left+e.Right)/2*e.r + e.height
		weight += rows.rows.WeightOf(rows.From + i)
		size += e.half * (math.Abs(e.Lower) + math.Abs(margin))
		rows.Slope[i], rows.Curve[i] = 0, 0
		if e.mu == 0 {
			continue
		}
		smoothing, product = smoothing+e.excess-e.mu, product*((e.mu+e.root)/(2*e.mu))
		if product > largestProduct {
			smoothing, product = smoothing-e.mu*math.Log(product), 1
		}
		if wanted == valueOnly {
			continue
		}
		t := e.central()
		if rows.duals[i] == (dual{}) {
			rows.duals[i] = t
		}
		if wanted == withDuals {
			t = rows.duals[i]
		}
		gap += e.height * t.from(e.r)
		rows.Slope[i], rows.Curve[i] = t.slope(e.Tails), e.half*e.half*e.rate(rows.duals[i])
	}
	if wanted != valueOnly {
		// A perfect fit has no slopes for its gradient to be measured against.
		head[sumSlopes] += certificate.CurvatureShare * certificate.CurvatureShare * weight
	}
	head[sumKinks] += float64(len(rows.Margin))
	head[sumSmoothed] += exact + smoothing - rows.smoothing*math.Log(product)
	head[sumExact] += exact
	head[sumKinkLoss] += exact
	head[sumKinkSize] += size
	head[sumKinkGap] += gap
}

func (barrier) follow(rows rowBlock, margins, rates []float64) {
	const fractionToBoundary = 0.99
	var e expansion
	for i, margin := range margins {
		e.set(&rows, i, margin)
		d := rows.duals[i]
		rows.duals[i] = d.towards(e.central(), e.rate(d)*e.half*rates[i], fractionToBoundary)
	}
}

// huberRule starts as iteratively reweighted least squares, with duals of 0, and ends as Newton's method
// (Chan, Golub and Mulet, 1999).
type huberRule struct{}

// expand returns a row's slope as a dual, and how fast that is expected to follow the margin. The loss curves as far as delta.
func (huberRule) expand(rows *rowBlock, i int, margin, delta float64) (own dual, rate float64) {
	r := rows.rows.Margin(rows.From+i, margin) - rows.rows.Target[rows.From+i]
	if math.Abs(r) <= delta {
		return dualAt(1-math.Abs(r)/delta, r), 1 / delta
	}
	return dualAt(0, r), rows.duals[i].from(r) / math.Abs(r)
}

func (h huberRule) evaluate(head []float64, rows rowBlock, wanted detail) {
	value := rows.rows.Evaluate(rows.From, rows.Slope, nil, rows.Margin)
	head[sumSmoothed] += value
	head[sumExact] += value
	if wanted != withHessian {
		return
	}
	tails := rows.rows.Loss.Tails(0)
	for i, margin := range rows.Margin {
		if rows.duals[i] == (dual{}) {
			rows.duals[i] = dual{1, 1}
		}
		_, rate := h.expand(&rows, i, margin, tails.Upper)
		rows.Curve[i] = rows.rows.WeightOf(rows.From+i) * tails.Right * rate
	}
}

func (h huberRule) follow(rows rowBlock, margins, rates []float64) {
	// A dual that reached an end at once would leave its row no curvature. Only a step of 0 takes it there.
	const fractionToBoundary = 0.9
	delta := rows.rows.Loss.Tails(0).Upper
	for i, margin := range margins {
		own, rate := h.expand(&rows, i, margin, delta)
		if rates[i] != 0 {
			own = rows.duals[i].towards(own, rate*rates[i], fractionToBoundary)
		}
		rows.duals[i] = own
	}
}
