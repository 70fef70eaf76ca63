package certificate

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// entry is a function of one number, judged on its own: a row of constraints, a row of a loss with a kink,
// or one entry of a separable term.
type entry struct {
	capability.Coordinate
	// value is its argument, and size that of the argument's parts.
	value, size float64
}

// smoothSlope is the slope without the kink and the bounds.
func (e entry) smoothSlope() (slope, size float64) {
	slope = e.Square*e.value + e.Linear
	return slope, math.Abs(slope) + CurvatureShare*e.Square*e.size
}

func (e entry) bounded() bool { return !math.IsInf(e.Lower, -1) || !math.IsInf(e.Upper, 1) }

func (e entry) feasible() float64 { return min(max(e.value, e.Lower), e.Upper) }

// pointOf returns the point nearest the entry's value at which y is a subgradient. If y leans on a bound
// that is not there, it is the nearest feasible point. See [Proposal] for near.
func (e entry) pointOf(y, near float64) float64 {
	slope, _ := e.smoothSlope()
	rest, point := y-slope, e.feasible()
	if math.Abs(math.Abs(rest)-e.Abs) <= 4*roundoff*(math.Abs(y)+math.Abs(slope)) {
		rest = math.Copysign(e.Abs, rest)
	}
	switch {
	case rest > e.Abs && !math.IsInf(e.Upper, 1):
		point = e.Upper
	case rest < -e.Abs && !math.IsInf(e.Lower, -1):
		point = e.Lower
	case e.Abs > 0 && (point > e.Kink && rest < e.Abs || point < e.Kink && rest > -e.Abs):
		point = min(max(e.Kink, e.Lower), e.Upper)
	}
	if near > 0 && distance(e.value, e.size, point) > near {
		return e.feasible()
	}
	return point
}

// subgradient returns the subgradient at point that is nearest y, as the function's slope and the bounds'
// normal. On a kink, the size of the slope includes the room that it has to move either way.
func (e entry) subgradient(point, y float64) (slope, size, normal float64) {
	slope, size = e.smoothSlope()
	smooth, kink, room := math.Abs(slope), math.Copysign(e.Abs, point-e.Kink), 0.0
	if point == e.Kink {
		kink = min(max(y-slope, -e.Abs), e.Abs)
		room = e.Abs - math.Abs(kink)
	}
	slope += kink
	if y > slope && point >= e.Upper || y < slope && point <= e.Lower {
		normal = y - slope
	}
	return slope, math.Abs(slope) + room + (size - smooth), normal
}

// finalSlope returns the recession function at a rate.
func (e entry) finalSlope(rate float64) float64 {
	if rate != 0 && e.Square > 0 || rate > 0 && !math.IsInf(e.Upper, 1) || rate < 0 && !math.IsInf(e.Lower, -1) {
		return math.Inf(1)
	}
	return e.Linear*rate + e.Abs*math.Abs(rate)
}
