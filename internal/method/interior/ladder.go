package interior

import "math"

// The rungs are step lengths α whose odds α/(1 − α) are evenly spaced in the logarithm, so they are
// as close near 1, where the last steps are, as near 0.
const (
	rungsPerOctave = 8
	lowestOctave   = -24
	highestOctave  = 12
	rungs          = rungsPerOctave * (highestOctave - lowestOctave)
)

// ladder counts the pairs that stay positive as far as each rung, and not to the next. Counts add up under
// masks, where the least of the sites' step lengths would not. The first place is for pairs that reach no rung.
type ladder []float64

// block counts a pair that a full step lowers by the given share of itself.
func (l ladder) block(fall float64) {
	if fall <= 1 {
		return
	}
	place := 0
	if height := rungsPerOctave * (-math.Log2(fall-1) - lowestOctave); height > 0 {
		place = min(int(height), rungs-1)
	}
	l[place]++
}

// longest returns the highest rung, or else 1, that all pairs reach.
func (l ladder) longest() float64 {
	for place, count := range l {
		switch {
		case count == 0:
		case place == 0:
			return 0
		default:
			return 1 / (1 + math.Exp2(-lowestOctave-float64(place)/rungsPerOctave))
		}
	}
	return 1
}
