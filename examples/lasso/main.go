// Command lasso fits a lasso to generated rows at four sites by apfbnsm, and compares it with auto:
//
//	minimise Σₛ ½‖Aₛx − bₛ‖²/N + 0.05‖x‖₁
package main

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/examples/internal/sample"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const variables, sites, rowsPerSite = 300, 4, 40

func solve() (apfbnsm, auto *ringsolve.Result) {
	data := sample.NewGenerator()
	truth := data.Sparse(variables, 10)
	problem := ringsolve.Problem{
		Variables: variables,
		Sites: sample.Sites(sites, func() []component.Term {
			a, b := data.Measure(truth, rowsPerSite, 0.1)
			return []component.Term{sample.Must(component.Loss(1.0/(sites*rowsPerSite), component.LeastSquares(), a, b))}
		}),
		Terms: []component.Term{sample.Must(component.L1(0.05, nil))},
	}
	auto = sample.Solve(problem)
	problem.Method.Name, problem.Stop.Tolerance = "apfbnsm", 1e-9
	return sample.Solve(problem), auto
}

func main() {
	fmt.Println("A lasso with more variables than rows, on generated rows at four sites.")
	apfbnsm, auto := solve()
	kept := floats.Count(func(v float64) bool { return v != 0 }, apfbnsm.X)
	fmt.Printf("apfbnsm keeps %d of %d variables, and is %.1e from auto\n", kept, variables, floats.Distance(apfbnsm.X, auto.X, 2))
}
