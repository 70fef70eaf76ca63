package workingset

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/equilibrate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
)

// smoothing says how the rows with a kink are rounded off, from a scan on.
type smoothing struct {
	// width is the margin over which a row's slope changes by 1.
	width float64
	// update first moves each row's multiplier to its last scanned slope.
	update bool
}

// kinkSums are weighted sums over the rows with a kink.
type kinkSums struct {
	// excess is what the true losses add to the smoothed ones, and gap how far the tangents lie below them.
	excess, gap float64
	// rows counts those off their kink, and logs sums the logarithms of their distances from it.
	rows, logs float64
	// slopes sums the squared slopes, and moves their squared distances from the multipliers.
	slopes, moves float64
}

// kinkedRows is a site's end of the method of multipliers. It is a loss that replaces each row of a piecewise linear
// one by its share of the augmented Lagrangian. A row's target is its index, and only Evaluate is its own.
type kinkedRows struct {
	datafit.RowLoss
	// overAll is rows as the certificate takes them.
	rows, overAll datafit.Rows
	smoothing
	// penalties are the rows' penalty parameters at a width of 1. slopes are those of the last scan.
	penalties, multipliers, slopes []float64
}

// smoothed returns the rows under that loss.
func smoothed(rows, overAll datafit.Rows) (*kinkedRows, *datafit.Rows) {
	// A row with a far-out cell would otherwise magnify the rounding of its margin beyond any tolerance.
	const ordinary = 1e3
	m := len(rows.Target)
	k := &kinkedRows{RowLoss: rows.Loss, rows: rows, overAll: overAll, multipliers: zeros(nil, m), slopes: zeros(nil, m)}
	indices := make([]float64, m)
	for i, ratio := range equilibrate.Outlying(rows.Matrix) {
		indices[i], k.penalties = float64(i), append(k.penalties, rows.WeightOf(i)/max(1, ratio/ordinary))
	}
	return k, &datafit.Rows{Loss: k, Matrix: rows.Matrix, Target: indices, Weight: 1}
}

func (k *kinkedRows) Evaluate(_, slopes, curves, z, indices []float64) (sum float64) {
	for at, product := range z {
		i := int(indices[at])
		tails, penalty := k.rows.Tails(i), k.penalties[i]/k.width
		slope, curve := lagrangian.Kink(tails, product, k.multipliers[i], penalty)
		sum += slope * (product - tails.Lower)
		if move := slope - k.multipliers[i]; move != 0 {
			sum -= move * move / penalty / 2
		}
		if len(slopes) > 0 {
			slopes[at] = slope
		}
		if len(curves) > 0 {
			curves[at] = curve
		}
	}
	return sum
}

// adopt takes the round's smoothing, and adds the rows' sums at x to it.
func (k *kinkedRows) adopt(q *scanRound, x []float64) {
	k.smoothing = q.smoothing
	if k.update {
		copy(k.multipliers, k.slopes)
	}
	matrix.MulVec(k.slopes, k.rows.Matrix, x)
	for i, product := range k.slopes {
		tails, weight, penalty := k.rows.Tails(i), k.rows.WeightOf(i), k.penalties[i]/k.width
		slope, _ := lagrangian.Kink(tails, product, k.multipliers[i], penalty)
		r, move := product-tails.Lower, slope-k.multipliers[i]
		k.slopes[i] = slope
		if weight == 0 {
			continue
		}
		gap := max((tails.Left-slope)*r, (tails.Right-slope)*r)
		q.gap, q.excess = q.gap+gap, q.excess+gap+move*move/penalty/2
		q.slopes, q.moves = q.slopes+slope*slope/weight, q.moves+move*move/weight
		if r != 0 {
			q.rows, q.logs = q.rows+weight, q.logs+weight*math.Log(math.Abs(r))
		}
	}
}

// allowances is as in [fitShare].
func (k *kinkedRows) allowances(i int, z, slope float64) (floor, standIn float64) {
	const secantShare = 0.3
	tails := k.rows.Tails(i)
	r := math.Abs(z - tails.Lower)
	return min(slope-tails.Left, tails.Right-slope), secantShare * k.penalties[i] / (k.width + r)
}
