// Command heron solves a generalised Heron problem: among the points that satisfy Ax = b,
// find the one nearest in total to twenty generated balls, of which four sites hold five each.
//
// It runs auto, and then ipgm round the ring.
package main

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/examples/internal/sample"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const variables = 6

func solve() (ring, auto *ringsolve.Result) {
	data := sample.NewGenerator()
	a, b := data.Measure(data.Normal(variables, 3), 2, 0)
	problem := ringsolve.Problem{
		Variables: variables,
		Sites: sample.Sites(4, func() (distances []component.Term) {
			for range 5 {
				ball := sample.Must(component.Ball(data.Normal(variables, 5), 1))
				distances = append(distances, sample.Must(component.Distance(1, ball)))
			}
			return distances
		}),
		Constraint: []component.Term{sample.Must(component.Loss(1, component.LeastSquares(), a, b))},
	}
	auto = sample.Solve(problem)
	problem.Method.Name = "ipgm"
	return sample.Solve(problem), auto
}

func main() {
	fmt.Println("The point of a plane that is nearest to twenty generated balls at four sites.")
	ring, auto := solve()
	fmt.Printf("x = %.4f\nipgm's point is %.1e from it\n", auto.X, floats.Distance(ring.X, auto.X, 2))
}
