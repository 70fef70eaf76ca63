package workingset

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// kinkedRows rounds off a loss with a kink, as the method of multipliers does. At a distance r from
// the kink, a row with multiplier u has the largest v·r − ½width·(v − u)² over the loss's slopes v.
// Once u is the row's slope at the answer, the rounding no longer moves that answer.
type kinkedRows struct {
	capability.Kinked
	target []float64
	width  float64
	// slopes are those of the last scan.
	multipliers, slopes []float64
}

func newKinkedRows(loss capability.Kinked, target []float64) *kinkedRows {
	rows := len(target)
	return &kinkedRows{Kinked: loss, target: target, multipliers: make([]float64, rows), slopes: make([]float64, rows)}
}

func (k *kinkedRows) adopt(s smoothing) {
	if k.width = s[smoothingWidth]; s[smoothingRecentres] == 1 {
		copy(k.multipliers, k.slopes)
	}
}

// evaluate fills the block's slopes and curvatures, and returns its value.
func (k *kinkedRows) evaluate(b matrix.Block) (value float64) {
	for i, z := range b.Margin {
		at, left, right := k.Kink(k.target[b.From+i])
		u := k.multipliers[b.From+i]
		free := u + (z-at)/k.width
		v := min(max(free, left), right)
		if b.Slope[i], b.Curve[i] = v, 0; v == free {
			b.Curve[i] = 1 / k.width
		}
		value += v*(z-at) - k.width*(v-u)*(v-u)/2
	}
	return value
}

// measure adds row i to a scan's head, and returns the natural size of its slope, and a curvature that stands in
// for the one that it may soon meet.
func (k *kinkedRows) measure(head scanTotal, i int, z, slope float64) (natural, standIn float64) {
	at, left, right := k.Kink(k.target[i])
	r, move := z-at, slope-k.multipliers[i]
	loss := max(left*r, right*r)
	k.slopes[i] = slope
	head[headExcess] += loss - slope*r + k.width*move*move/2
	head[headGap] += loss - slope*r
	head[headLoss] += loss
	head[headReach] += math.Abs(z) + math.Abs(at)
	head[headRows]++
	head[headSlopes] += slope * slope
	head[headMoves] += move * move
	return leastSlope / floorShare, 0.3 / (k.width + math.Abs(r))
}
