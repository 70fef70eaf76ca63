package component

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestLossRefusesBadInputWithoutShowingATarget(t *testing.T) {
	a := mat.NewDense(2, 2, nil)
	failure := func(_ Term, err error) error { return err }
	_, huberErr := Huber(0)
	_, quantileErr := Quantile(1)
	for want, err := range map[string]error{
		"needs a matrix":        failure(Loss(1, Logistic(), nil, nil)),
		"the weight must be":    failure(Loss(-1, Logistic(), a, nil)),
		"has 1 entries":         failure(Loss(1, Logistic(), a, []float64{1})),
		"row 2 is not a finite": failure(Loss(1, LeastSquares(), a, []float64{1, math.NaN()})),
		"logistic loss":         failure(Loss(1, Logistic(), a, []float64{1, 777})),
		"hinge loss":            failure(Loss(1, Hinge(), a, []float64{1, 777})),
		"must not be negative":  failure(Loss(1, Poisson(), a, []float64{-777, 1})),
		"delta is 0":            huberErr,
		"tau is 1":              quantileErr,
	} {
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "777") {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
