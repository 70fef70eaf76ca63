// Package linesearch chooses how far to go along a direction in which a convex function falls.
//
// There are three searches: [Exact] goes by slopes, [Backtrack] serves where each trial is dear and the first
// is likely to do, and [Armijo.Best] picks by values among many lengths that one round has tried.
package linesearch

import "math"

// sufficient is the share of the predicted fall that a step must achieve. It is the customary value:
// small, so that Newton's full step passes whenever it is any good.
const sufficient = 1e-4

// Armijo is the test of sufficient decrease (Armijo, 1966).
type Armijo struct {
	// Decrease is the fall that the model predicts for the full step.
	Decrease float64
	// Noise is the rounding error of a difference of two values.
	Noise float64
}

// Accepts reports whether a step of that length, by which the function fell by fall, is good enough.
func (a Armijo) Accepts(length, fall float64) bool {
	return fall >= sufficient*min(1, length)*a.Decrease-a.Noise
}

// Best returns the index of the accepted length with the greatest fall, or -1. A NaN marks a trial that failed.
// Within the noise it prefers the full step, since only that meets kinks and bounds exactly.
func (a Armijo) Best(lengths, falls []float64) int {
	best, most := -1, math.Inf(-1)
	for k, fall := range falls {
		if !a.Accepts(lengths[k], fall) {
			continue
		}
		if lengths[k] == 1 {
			fall += a.Noise
		}
		if fall > most {
			best, most = k, fall
		}
	}
	return best
}

// Trial tries a length. If it refuses that, guess is a better one, or 0 if it knows none.
type Trial func(length float64) (accepted bool, guess float64, err error)

// Backtrack tries the full step and then ever shorter ones, and returns the first length that is accepted,
// or 0 after maxTrials. A guess is kept between a tenth and a half of the length before (Dennis and Schnabel,
// 1983), and with none the length is halved.
func Backtrack(maxTrials int, try Trial) (float64, error) {
	length := 1.0
	for range maxTrials {
		accepted, guess, err := try(length)
		switch {
		case err != nil:
			return 0, err
		case accepted:
			return length, nil
		case guess == 0 || guess > length/2:
			length /= 2
		case guess > length/10:
			length = guess
		default:
			length /= 10
		}
	}
	return 0, nil
}
