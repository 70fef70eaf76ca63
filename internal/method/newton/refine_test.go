package newton_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// polynomial returns rows of the powers of centre + t, for t in [-1, 1]. Whatever the centre,
// they span the same curves, so the best objective and the highest power's coefficient are the same.
func polynomial(loss component.RowLoss, degree int, centre float64, twice bool) methodtest.Sample {
	random := rand.New(rand.NewPCG(uint64(degree), 0))
	var rows []vector
	for range 400 {
		var row vector
		t := 2*random.Float64() - 1
		for power := range degree {
			row = append(row, math.Pow(centre+t, float64(power+1)))
		}
		if twice {
			row = append(row, 3*row[0])
		}
		target := math.Sin(7*t) + random.NormFloat64()
		switch loss {
		case component.Logistic():
			target = min(1, max(0, math.Ceil(target)))
		case component.Poisson():
			target = math.Floor(math.Exp(target))
		}
		rows = append(rows, append(row, target))
	}
	return methodtest.Of(loss, rows...)
}

func TestHighPowersOfAnUncentredColumnFitAsWellAsCentredOnes(t *testing.T) {
	for _, loss := range smoothLosses {
		for degree, centre := range map[int]float64{3: 500, 4: 60, 5: 20, 6: 9, 8: 3, 10: 2} {
			for _, twice := range []bool{false, true} {
				easy, hard := polynomial(loss, degree, 0, twice), polynomial(loss, degree, centre, twice)
				want, got := solve(t, easy.Problem(), easy.Sites(150)), solve(t, hard.Problem(), hard.Sites(150))
				if got.Status != driver.Solved || math.Abs(got.Objective/want.Objective-1) > 1e-7 {
					t.Errorf("%s of degree %d: %s at %.10g, want %.10g", loss.Name(), degree, got.Status, got.Objective, want.Objective)
					continue
				}
				methodtest.Near(t, got.X[degree-1:degree], want.X[degree-1:degree], 1e-5)
				if inverse := must(want.method.InverseHessian(t.Context())); inverse != nil {
					methodtest.Near(t, must(got.method.InverseHessian(t.Context())).Diagonal(len(got.X))[degree-1:degree],
						inverse.Diagonal(len(got.X))[degree-1:degree], 2e-5)
				}
			}
		}
	}
}
