package driver

import (
	"fmt"
	"math"
)

// nearlySolved is the largest residual at which a point is of use as an answer.
const nearlySolved = 1e-4

// Advice says what to do about a run that ends at this residual, which is NaN if it is unknown.
// It offers a looser tolerance only where that would accept a point worth having. otherwise is the cause's own remedy.
func Advice(residual float64, otherwise string) string {
	switch {
	case residual > nearlySolved:
		return "the point is far from an answer: " + otherwise
	case residual > 0:
		return fmt.Sprintf("a tolerance of %.0e would accept this point; or %s", math.Pow(10, math.Ceil(math.Log10(residual))), otherwise)
	}
	return otherwise
}

// LimitReached is the message of a run that a limit has cut off at an iterate.
func LimitReached(cause string, it Iterate) string {
	reached := it.worstResidual()
	if math.IsNaN(reached) {
		return cause + "; raise it"
	}
	return fmt.Sprintf("%s, at a residual of %.1e; %s", cause, reached, Advice(reached, "raise the limit"))
}
