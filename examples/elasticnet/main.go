// Command elasticnet fits a constrained elastic net to generated rows at four sites:
//
//	minimise Σₛ ½‖Aₛx − bₛ‖²/N + 0.05‖x‖₁ + 0.025‖x‖²   subject to   0 ≤ x ≤ 1
//
// It runs auto, and then gfbp round the ring.
package main

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/examples/internal/sample"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const variables, sites, rowsPerSite = 40, 4, 50

func solve() (ring, auto *ringsolve.Result) {
	data := sample.NewGenerator()
	truth := data.Sparse(variables, 8)
	problem := ringsolve.Problem{
		Variables: variables,
		Sites: sample.Sites(sites, func() []component.Term {
			a, b := data.Measure(truth, rowsPerSite, 0.3)
			return []component.Term{sample.Must(component.Loss(1.0/(sites*rowsPerSite), component.LeastSquares(), a, b))}
		}),
		Terms:  []component.Term{sample.Must(component.L1(0.05, nil)), sample.Must(component.SquaredL2(0.05, nil))},
		Within: []component.Set{sample.Must(component.Box(make([]float64, variables), slices.Repeat([]float64{1}, variables)))},
	}
	auto = sample.Solve(problem)
	problem.Method.Name = "gfbp"
	return sample.Solve(problem), auto
}

func main() {
	fmt.Println("A constrained elastic net, on generated rows at four sites.")
	ring, auto := solve()
	fmt.Printf("gfbp's point is %.1e from auto's, whose length is %.2f\n", floats.Distance(ring.X, auto.X, 2), floats.Norm(auto.X, 2))
}
