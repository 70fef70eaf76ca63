package driver

import (
	"math"
	"testing"
)

func TestALooserToleranceIsOfferedOnlyNearAnAnswer(t *testing.T) {
	for residual, want := range map[float64]string{
		140:        "the limit was reached, at a residual of 1.4e+02; the point is far from an answer: raise the limit",
		3e-7:       "the limit was reached, at a residual of 3.0e-07; a tolerance of 1e-06 would accept this point; or raise the limit",
		math.NaN(): "the limit was reached; raise it",
	} {
		if got := LimitReached("the limit was reached", Iterate{Residual: residual}); got != want {
			t.Errorf("got %q", got)
		}
	}
}
