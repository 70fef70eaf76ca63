package workingset

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// kinkedRows rounds off a loss with a kink, as the method of multipliers does. At a distance r from
// the kink, a row with multiplier u has the largest v·r − ½width·(v − u)² over the loss's slopes v.
// Once u is the row's slope at the answer, the rounding no longer moves that answer.
type kinkedRows struct {
	rows  *datafit.Rows
	width float64
	// slopes are those of the last scan.
	multipliers, slopes []float64
}

func newKinkedRows(rows *datafit.Rows) *kinkedRows {
	return &kinkedRows{rows: rows, multipliers: make([]float64, len(rows.Target)), slopes: make([]float64, len(rows.Target))}
}

// kink returns row i's, with the slopes before its weight, in which the multipliers are.
func (k *kinkedRows) kink(i int) (at, left, right, weight float64) {
	tails := k.rows.Tails(i)
	if weight = k.rows.WeightOf(i); weight == 0 {
		return 0, 0, 0, 0
	}
	return tails.Lower, tails.Left / weight, tails.Right / weight, weight
}

func (k *kinkedRows) adopt(s smoothing) {
	if k.width = s[smoothingWidth]; s[smoothingRecentres] == 1 {
		copy(k.multipliers, k.slopes)
	}
}

// evaluate fills the block's slopes and curvatures, and returns its value.
func (k *kinkedRows) evaluate(b matrix.Block) (value float64) {
	for i, z := range b.Margin {
		at, left, right, weight := k.kink(b.From + i)
		u := k.multipliers[b.From+i]
		free := u + (z-at)/k.width
		v := min(max(free, left), right)
		if b.Slope[i], b.Curve[i] = weight*v, 0; v == free {
			b.Curve[i] = weight / k.width
		}
		value += weight * (v*(z-at) - k.width*(v-u)*(v-u)/2)
	}
	return value
}

// measure adds row i to a scan's head, and returns the natural size of its slope, and a curvature that stands in
// for the one that it may soon meet.
func (k *kinkedRows) measure(head scanTotal, i int, z, slope float64) (natural, standIn float64) {
	at, left, right, weight := k.kink(i)
	if weight == 0 {
		return 0, 0
	}
	slope /= weight
	r, move := z-at, slope-k.multipliers[i]
	loss := max(left*r, right*r)
	k.slopes[i] = slope
	head[headExcess] += weight * (loss - slope*r + k.width*move*move/2)
	head[headGap] += weight * (loss - slope*r)
	head[headLoss] += weight * loss
	head[headReach] += weight * (math.Abs(z) + math.Abs(at))
	head[headRows] += weight
	head[headSlopes] += weight * slope * slope
	head[headMoves] += weight * move * move
	return weight * leastSlope / floorShare, weight * 0.3 / (k.width + math.Abs(r))
}
