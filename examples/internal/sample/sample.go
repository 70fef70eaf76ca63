// Package sample generates the examples' data, from fixed seeds, and prints their results.
package sample

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Must ends the program on an error, which keeps an example to its point.
func Must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// Generator draws data.
type Generator struct{ *rand.Rand }

// NewGenerator returns a generator that draws the same data on every run.
func NewGenerator() Generator { return Generator{rand.New(rand.NewPCG(1, 2))} }

// Normal returns count normal numbers of mean 0.
func (g Generator) Normal(count int, deviation float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = deviation * g.NormFloat64()
	}
	return values
}

// Sparse returns a vector with nonZero entries between 0.5 and 1.5.
func (g Generator) Sparse(length, nonZero int) []float64 {
	x := make([]float64, length)
	for _, j := range g.Perm(length)[:nonZero] {
		x[j] = 0.5 + g.Float64()
	}
	return x
}

// Measure returns a matrix A of normal entries, and Ax plus normal noise.
func (g Generator) Measure(x []float64, rows int, noise float64) (*mat.Dense, []float64) {
	a, b := mat.NewDense(rows, len(x), g.Normal(rows*len(x), 1)), g.Normal(rows, noise)
	for i := range b {
		b[i] += mat.Dot(a.RowView(i), mat.NewVecDense(len(x), x))
	}
	return a, b
}

// Sites returns count sites, each holding what one call of terms returns.
func Sites(count int, terms func() []component.Term) []ringsolve.Site {
	sites := make([]ringsolve.Site, count)
	for i := range sites {
		sites[i] = ringsolve.Site{Name: "site" + strconv.Itoa(i+1), Terms: terms()}
	}
	return sites
}

// Solve solves p on a private NATS server, and prints how that went.
func Solve(p ringsolve.Problem) *ringsolve.Result {
	return Print(Must(ringsolve.Solve(context.Background(), p, ringsolve.Options{})))
}

// Print prints one line on r, and returns it.
func Print(r *ringsolve.Result) *ringsolve.Result {
	fmt.Printf("%-9s %-9s objective %-12.8g %6d rounds  %.2f s\n", r.Method, r.Status, r.Objective, r.Rounds, r.Elapsed.Seconds())
	return r
}
