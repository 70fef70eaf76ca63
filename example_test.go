package ringsolve_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"os/signal"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Three sites each keep a point to themselves. Find the point of the unit ball nearest to their mean.
func ExampleSolve() {
	ball, err := component.Ball(nil, 1)
	if err != nil {
		log.Fatal(err)
	}
	problem := ringsolve.Problem{Variables: 2, Within: []component.Set{ball}}
	for i, point := range [][]float64{{9, 0}, {0, 5}, {0, 7}} {
		term, err := component.SquaredL2(1, point)
		if err != nil {
			log.Fatal(err)
		}
		problem.Sites = append(problem.Sites, ringsolve.Site{Name: fmt.Sprint("site", i), Terms: []component.Term{term}})
	}
	result, err := ringsolve.Solve(context.Background(), problem, ringsolve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f\n", result.Status, result.X)
	// Output: solved [0.6000 0.8000]
}

// logCosh is a term of one's own: log cosh(x₀ − centre).
type logCosh struct{ centre float64 }

func (f logCosh) Value(x []float64) float64 { return math.Log(math.Cosh(x[0] - f.centre)) }

func (f logCosh) AddGradient(dst []float64, scale float64, x []float64) {
	dst[0] += scale * math.Tanh(x[0]-f.centre)
}

func (logCosh) Lipschitz() float64 { return 1 }

func ExampleSolve_ownTerm() {
	result, err := ringsolve.Solve(context.Background(), ringsolve.Problem{
		Variables: 1,
		Sites: []ringsolve.Site{
			{Name: "north", Terms: []component.Term{logCosh{1}}},
			{Name: "south", Terms: []component.Term{logCosh{4}}},
		},
	}, ringsolve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.4f\n", result.Status, result.X)
	// Output: solved [2.5000]
}

func ExampleSolveFile() {
	result, err := ringsolve.SolveFile(context.Background(), "examples/game/problem.yaml", ringsolve.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %s %.2f\n", result.Status, result.Names, result.X)
	// Output: solved [alpha beta] [15.00 32.50]
}

// A site serves its own term until Ctrl-C. The invite is from `coordinator invite north`.
func ExampleServe() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	site := ringsolve.Site{Terms: []component.Term{logCosh{1}}}
	if err := ringsolve.Serve(ctx, site, ringsolve.ServeOptions{Broker: ringsolve.Broker{Invite: "north.invite"}}); err != nil {
		log.Print(err)
	}
}
