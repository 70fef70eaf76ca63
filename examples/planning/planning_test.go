package planning

import (
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
)

// The market for chairs and the rail link bind. A table of south's earns 68 and takes 4 of the link, which is
// so worth 17; a chair of south's earns 19, which leaves 2 for the market.
func TestTheFirmsFindTheJointPlanAndItsPrices(t *testing.T) {
	r, err := ringsolve.SolveFile(t.Context(), "problem.yaml", ringsolve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	if want := []float64{500, 0, 150, 137.5, 250, 100}; r.Status != ringsolve.Solved || !floats.EqualApprox(r.X, want, 1e-7) {
		t.Fatalf("%s at %v, want solved at %v", r.Status, r.X, want)
	}
	if want := []float64{-2, 0, -17}; len(r.Multipliers) != 2 || !floats.EqualApprox(r.Multipliers[1], want, 1e-7) {
		t.Errorf("the multipliers are %v, want the box's and then %v, and no private row's", r.Multipliers, want)
	}
}
