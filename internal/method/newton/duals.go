package newton

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// rowBlock is a block of rows with all that belongs to them.
type rowBlock struct {
	matrix.Block
	target, duals []float64
	// smoothing is in the units of one row's loss.
	smoothing float64
}

// dualRule makes Newton's method primal-dual for a loss that is straight for most rows. Their true
// curvature, near 0, would let a step run far past the bend. So a row keeps an estimate of its final
// slope, and is given the curvature that would take it to that slope at the bend.
// A dual is NaN until the row is first expanded.
type dualRule interface {
	// evaluate adds the rows' weighted values to head, and fills their slopes and curvatures.
	evaluate(head []float64, rows rowBlock, weight float64, wanted detail)
	// follow moves the duals along a Newton step, which changes the margins by rates.
	follow(rows rowBlock, margins, rates []float64)
}

func dualRuleFor(loss capability.RowLoss) dualRule {
	if kinked, ok := loss.(capability.Kinked); ok {
		return barrier{kinked}
	}
	if delta, ok := HuberDelta(loss); ok {
		return huberRule{loss, delta}
	}
	return nil
}

// HuberDelta returns where a Huber loss turns straight, or false for another loss.
func HuberDelta(loss capability.RowLoss) (float64, bool) {
	if loss.Name() != "huber" {
		return 0, false
	}
	slope := []float64{0}
	loss.Evaluate(slope, nil, []float64{math.MaxFloat64}, []float64{0})
	return slope[0], true
}

// barrier smooths a kink. With r the margin's distance from it, and slopes c ± w on either side,
// the loss is the largest (c + wt)·r over |t| ≤ 1, and the smoothed loss adds μ·log(1 − t²) to that.
// The dual is t.
type barrier struct{ capability.Kinked }

// expansion is one row under the barrier. lean is w·r, and root is √(μ² + lean²).
type expansion struct{ at, distance, middle, half, lean, root, mu float64 }

func (b barrier) expand(margin, target, mu float64) expansion {
	at, left, right := b.Kink(target)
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

func (b barrier) evaluate(head []float64, rows rowBlock, weight float64, wanted detail) {
	// A slope counts for at least this among the gradient's parts, or a perfect fit would have none.
	const leastSlope = 1e-4
	var exact, smoothed, size, gap float64
	for i, margin := range rows.Margin {
		e := b.expand(margin, rows.target[i], rows.smoothing)
		loss := e.middle*e.distance + math.Abs(e.lean)
		exact += loss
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
		head[sumSlopes] += leastSlope * leastSlope * float64(len(rows.Margin))
		if rows.smoothing == 0 {
			clear(rows.Slope)
			clear(rows.Curve)
		}
	}
	head[sumKinks] += float64(len(rows.Margin))
	head[sumSmoothed] += weight * smoothed
	head[sumExact] += weight * exact
	head[sumKinkLoss] += weight * exact
	head[sumKinkSize] += weight * size
	head[sumKinkGap] += weight * gap
}

func (b barrier) follow(rows rowBlock, margins, rates []float64) {
	// A dual goes at most this share of its way to ±1.
	const reach = 0.99
	for i, margin := range margins {
		e, t := b.expand(margin, rows.target[i], rows.smoothing), rows.duals[i]
		next := e.central() + e.rate(t)*e.half*rates[i]
		rows.duals[i] = min(max(next, t-reach*(1+t)), t+reach*(1-t))
	}
}

// huberRule starts as reweighted least squares, with duals of 0, and ends as Newton's method.
type huberRule struct {
	loss  capability.RowLoss
	delta float64
}

func (h huberRule) curvature(residual, dual float64) float64 {
	size := math.Abs(residual)
	if size <= h.delta {
		return 1
	}
	return (h.delta - dual*math.Copysign(1, residual)) / size
}

func (h huberRule) evaluate(head []float64, rows rowBlock, weight float64, wanted detail) {
	value := weight * h.loss.Evaluate(rows.Slope, nil, rows.Margin, rows.target)
	head[sumSmoothed] += value
	head[sumExact] += value
	if wanted != withHessian {
		return
	}
	for i, margin := range rows.Margin {
		if math.IsNaN(rows.duals[i]) {
			rows.duals[i] = 0
		}
		rows.Curve[i] = h.curvature(margin-rows.target[i], rows.duals[i])
	}
}

func (h huberRule) follow(rows rowBlock, margins, rates []float64) {
	// A dual that reached ±delta at once would leave its row no curvature. Only a step of 0 takes it there.
	const reach = 0.9
	for i, margin := range margins {
		residual := margin - rows.target[i]
		dual := rows.duals[i]
		next := min(max(residual, -h.delta), h.delta)
		if rates[i] != 0 {
			next += h.curvature(residual, dual) * rates[i]
			next = min(max(next, dual-reach*(h.delta+dual)), dual+reach*(h.delta-dual))
		}
		rows.duals[i] = next
	}
}
