// Command basispursuit recovers a generated sparse signal of 256 entries from 80 measurements,
// of which four sites hold twenty each. No site has enough to recover it alone.
//
//	minimise ‖x‖₁   subject to   Aₛx = bₛ at each site s
package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/examples/internal/sample"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func solve() (r *ringsolve.Result, signal []float64) {
	data := sample.NewGenerator()
	signal = data.Sparse(256, 10)
	return sample.Solve(ringsolve.Problem{
		Variables: len(signal),
		Terms:     []component.Term{sample.Must(component.L1(1, nil))},
		Sites: sample.Sites(4, func() []component.Term {
			equations := sample.Must(component.Affine(data.Measure(signal, 20, 0)))
			return []component.Term{sample.Must(component.Indicator(equations))}
		}),
	}), signal
}

func main() {
	fmt.Println("Basis pursuit, on generated measurements at four sites.")
	r, signal := solve()
	fmt.Printf("no entry is further than %.1e from the signal\n", floats.Distance(r.X, signal, math.Inf(1)))
}
