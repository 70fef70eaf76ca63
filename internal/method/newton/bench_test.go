package newton_test

import (
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// BenchmarkFit times the survey and the fit over four sites. Tall rows are all passes, and wide ones
// mostly the coordinator's work.
func BenchmarkFit(b *testing.B) {
	l1, ridge := must(component.L1(0.002, nil)), must(component.SquaredL2(0.002, nil))
	for _, c := range []struct {
		name           string
		loss           component.RowLoss
		rows, features int
		terms          []component.Term
	}{
		{"tall/logistic", component.Logistic(), 200_000, 100, []component.Term{l1, ridge}},
		{"tall/least_squares", component.LeastSquares(), 200_000, 100, []component.Term{l1, ridge}},
		{"wide/logistic", component.Logistic(), 4000, 1000, []component.Term{l1, ridge}},
		{"wide/ridge", component.LeastSquares(), 3000, 2000, []component.Term{ridge}},
		{"wide/lasso", component.LeastSquares(), 500, 2000, []component.Term{l1}},
		{"wide/simplex", component.LeastSquares(), 2000, 1000, []component.Term{methodtest.In(component.Simplex(1))}},
		{"wide/ball", component.LeastSquares(), 2000, 1000, []component.Term{methodtest.In(component.Ball(nil, 0.5))}},
		{"wide/l1_ball", component.LeastSquares(), 2000, 1000, []component.Term{methodtest.In(component.L1Ball(nil, 5))}},
		{"wide/groups", component.LeastSquares(), 2000, 1000, []component.Term{must(component.GroupL2(0.05, groupsOf(5, 1000)))}},
	} {
		b.Run(c.name, func(b *testing.B) {
			sample := methodtest.Draw(1, c.loss, c.rows, c.features)
			var public []objective.Part
			for _, term := range c.terms {
				public = append(public, sample.OnFeatures(term))
			}
			for b.Loop() {
				got := solve(b, sample.Problem(public...), sample.Sites(c.rows/4, c.rows/2, 3*c.rows/4))
				if got.Status != driver.Solved {
					b.Fatal(got.Cause)
				}
				b.ReportMetric(float64(got.rounds()), "rounds")
			}
		})
	}
}

func groupsOf(size, n int) [][]int {
	groups := make([][]int, (n+size-1)/size)
	for j := range n {
		groups[j/size] = append(groups[j/size], j)
	}
	return groups
}
