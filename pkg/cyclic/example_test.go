package cyclic_test

import (
	"context"
	"fmt"
	"log"

	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

// towns is Σ ½(x − town)² in one variable, each town a prox component,
// with g(x) = ½max(x − limit, 0)².
type towns struct {
	at    []float64
	limit float64
}

func (towns) AddGradient(context.Context, []float64, float64, []float64) error { return nil }

func (t towns) Sweep(_ context.Context, x []float64, step float64) error {
	for _, town := range t.at {
		x[0] = (x[0] + step*town) / (1 + step)
	}
	return nil
}

func (t towns) Pass(ctx context.Context, x []float64, step float64) error {
	return t.Sweep(ctx, x, step)
}

func (t towns) AddConstraintGradient(_ context.Context, dst []float64, scale float64, x []float64) error {
	dst[0] += scale * max(x[0]-t.limit, 0)
	return nil
}

func (t towns) ConstraintProx(_ context.Context, x []float64, step float64) error {
	x[0] -= step / (1 + step) * max(x[0]-t.limit, 0)
	return nil
}

// The point nearest to three towns is their mean, 3, but it may not lie beyond 2.
func Example() {
	penalty, err := cyclic.ParseExpression("0.9*k/Lg")
	if err != nil {
		log.Fatal(err)
	}
	const l, lg = 3, 1
	method := &cyclic.GFBP{
		Ring:    towns{at: []float64{1, 2, 6}, limit: 2},
		Step:    func(k int) float64 { return 1 / float64(k) },
		Penalty: penalty.Schedule(l, lg),
	}
	state := cyclic.NewState([]float64{0})
	for state.Cycles < 10000 {
		if err := method.Cycle(context.Background(), state); err != nil {
			log.Fatal(err)
		}
	}
	fmt.Printf("%.3f\n", state.X)
	// Output: [2.000]
}
