package component_test

import (
	"fmt"
	"log"

	"github.com/ringsolve/ringsolve/pkg/component"
)

func ExampleL1() {
	term, err := component.L1(0.5, nil)
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{3, -0.4, -2}
	term.(component.Proximable).Prox(x, 2)
	fmt.Println(x, term.Value(x))
	// Output: [2 0 -1] 1.5
}

func ExampleSimplex() {
	set, err := component.Simplex(1)
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{1, 0.5, -1}
	set.Project(x)
	fmt.Println(x)
	// Output: [0.75 0.25 0]
}

func ExampleDistance() {
	ball, err := component.Ball(nil, 1)
	if err != nil {
		log.Fatal(err)
	}
	term, err := component.Distance(2, ball)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", term.Value([]float64{3, 4}))
	// Output: 8.0
}

// The envelope of the l1 norm is Huber's function: quadratic near 0, and linear further out.
func ExampleEnvelope() {
	l1, err := component.L1(1, nil)
	if err != nil {
		log.Fatal(err)
	}
	huber, err := component.Envelope(1, l1)
	if err != nil {
		log.Fatal(err)
	}
	gradient := make([]float64, 2)
	huber.(component.Smooth).AddGradient(gradient, 1, []float64{0.5, 3})
	fmt.Println(gradient)
	// Output: [0.5 1]
}
