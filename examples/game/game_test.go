package game

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
)

// Alpha is at its capacity, and beta's best reply to that is (100 − 15 − 20)/2.
func TestTheFirmsReachTheirEquilibrium(t *testing.T) {
	r, err := ringsolve.SolveFile(t.Context(), "problem.yaml", ringsolve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if want := []float64{15, 32.5}; r.Status != ringsolve.Solved || !floats.EqualApprox(r.X, want, 1e-6) {
		t.Errorf("%s at %v, want solved at %v", r.Status, r.X, want)
	}
}
