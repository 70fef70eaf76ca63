package linesearch_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
)

func TestExactFindsMinimaOfAnyScale(t *testing.T) {
	for _, root := range []float64{1e-30, 1e-7, 0.3, 1, 40, 1e9} {
		for name, slope := range map[string]func(float64) float64{
			"a parabola":     func(s float64) float64 { return s/root - 1 },
			"an exponential": func(s float64) float64 { return math.Expm1(30 * (s/root - 1)) },
			"a sharp corner": func(s float64) float64 { return min(max(1e9*(s/root-1), -1), 1) },
			"a kink":         func(s float64) float64 { return math.Copysign(1, s-root) },
			"a domain":       func(s float64) float64 { return 1/math.Sqrt(2-s/root) - 1 },
		} {
			if root > 1e-10 {
				length, _ := linesearch.Exact{Flat: 1e-3}.Ladder(slope(0), func(lengths []float64) (slopes []float64, _ error) {
					for _, s := range lengths {
						slopes = append(slopes, slope(s))
					}
					return slopes, nil
				})
				if math.Abs(length/root-1) > 2e-3 {
					t.Errorf("%s with its minimum at %g: the ladder got %g", name, root, length)
				}
			}
			for _, short := range []bool{false, true} {
				last := 0.0
				length := linesearch.Exact{Flat: 1e-3, Short: short}.Search(slope(0), func(s float64) (float64, float64) {
					last = s
					return slope(s), 0
				})
				if math.Abs(length/root-1) > 2e-3 || length != last || short && length > root*(1+1e-14) {
					t.Errorf("%s with its minimum at %g: got %g, last tried %g", name, root, length, last)
				}
			}
		}
	}
}

func TestExactKeepsToItsBounds(t *testing.T) {
	falling := func(float64) (float64, float64) { return -1, 0 }
	if length := (linesearch.Exact{Flat: 0.1, Longest: 5}).Search(-1, falling); length != 5 {
		t.Errorf("got %g, want the longest", length)
	}
	if length := (linesearch.Exact{Flat: 0.1}).Search(0, falling); length != 0 {
		t.Errorf("got %g with no descent", length)
	}
}

func TestBacktrackSafeguardsGuesses(t *testing.T) {
	var tried []float64
	guesses := []float64{0, 0.4, 1e-9, 0.01, math.NaN()}
	length, err := linesearch.Backtrack(9, func(length float64) (bool, float64, error) {
		tried = append(tried, length)
		if len(tried) > len(guesses) {
			return true, 0, nil
		}
		return false, guesses[len(tried)-1], nil
	})
	if err != nil || length != 0.001 || !slices.Equal(tried, []float64{1, 0.5, 0.25, 0.025, 0.01, 0.001}) {
		t.Errorf("tried %v, got %g, %v", tried, length, err)
	}
}

func TestBestPrefersTheFullStepWithinNoise(t *testing.T) {
	rule, lengths := linesearch.Armijo{Decrease: 1, Noise: 1e-9}, []float64{2, 1, 0.5}
	for want, falls := range map[int][]float64{
		0: {0.9, 0.5, 0.3}, 1: {0.5 + 1e-10, 0.5, 0.3}, 2: {math.NaN(), -1, 0.1}, -1: {1e-6, 1e-6, math.NaN()},
	} {
		if got := rule.Best(lengths, falls); got != want {
			t.Errorf("falls %v: got %d, want %d", falls, got, want)
		}
	}
}
