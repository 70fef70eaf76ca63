package admm

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// held turns a fitted loss into the set of its best fits. A point is one exactly if each row's margin
// still has that row's optimal slope: the same margin where the loss curves or has its kink, and any
// along a straight piece. The bounds admit the fit itself, so the set is never empty.
func (t *term) held(centre []float64) *term {
	loss, ok := t.f.(*margins)
	if !ok {
		return t
	}
	set := newTerm(t.part, len(t.local), centre)
	set.f, set.loss, set.smooth, set.isSet = loss, nil, nil, true
	set.coordinates = make([]capability.Coordinate, len(t.image))
	for i, z := range t.image {
		lower, upper := z, z
		if loss.WeightOf(i) == 0 {
			lower, upper = math.Inf(-1), math.Inf(1)
		} else if t.coordinates != nil {
			lower, upper = kinkedRange(&t.coordinates[i], z, t.dual[i])
		} else if loss.Loss.Traits().Shape == datafit.LinearTails {
			lower, upper = tailRange(loss.Tails(i), z)
		}
		set.coordinates[i] = capability.Coordinate{Lower: lower, Upper: upper}
	}
	return set
}

// saturated is how near a slope must be to a straight piece's, relatively, to count as that piece's.
const saturated = 1e-7

func kinkedRange(c *capability.Coordinate, z, slope float64) (lower, upper float64) {
	switch side := (slope - c.Linear) / c.Abs; {
	case side >= 1-saturated:
		return min(c.Kink, z), math.Inf(1)
	case side <= saturated-1:
		return math.Inf(-1), max(c.Kink, z)
	}
	return z, z
}

func tailRange(tails datafit.Tails, z float64) (lower, upper float64) {
	switch near := saturated * (tails.Upper - tails.Lower) / 2; {
	case z >= tails.Upper-near:
		return min(tails.Upper, z), math.Inf(1)
	case z <= tails.Lower+near:
		return math.Inf(-1), max(tails.Lower, z)
	}
	return z, z
}
