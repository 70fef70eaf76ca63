package admm

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// saturated is how near a slope must be to a straight piece's, as a share of the slopes' range, to count as that piece's.
const saturated = 5e-8

// held turns a loss that x fits best into the set of its best fits. A point is one exactly if each row's margin
// still has that row's optimal slope: the same margin where the loss curves or has its kink, and any
// along a straight piece. The bounds admit x itself, so the set is never empty.
func (t *term) held(x []float64) *term {
	if t.rows == nil {
		return t
	}
	t.measure(x)
	if t.smooth != nil {
		t.gradient(t.dual, t.image)
	}
	set := t.afresh()
	set.smooth, set.isSet, set.coordinates = nil, true, make([]capability.Coordinate, len(t.image))
	for i, z := range t.image {
		c, tails := capability.Coordinate{Lower: z, Upper: z}, t.rows.Tails(i)
		near := saturated * (tails.Right - tails.Left)
		if finite(tails.Upper) && t.dual[i] >= tails.Right-near {
			c.Lower, c.Upper = min(tails.Upper, z), math.Inf(1)
		} else if finite(tails.Lower) && t.dual[i] <= tails.Left+near {
			c.Lower, c.Upper = math.Inf(-1), max(tails.Lower, z)
		}
		if t.rows.WeightOf(i) == 0 {
			c = capability.Free()
		}
		set.coordinates[i] = c
	}
	return set
}
