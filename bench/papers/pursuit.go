package main

import (
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

var pursuitStop = driver.Stop{Rule: driver.RuleStep}

// pursuit is the least ‖x‖₁ with Ax = b. A, b and the start are standard normal.
func pursuit(rows, n int) instance {
	random := seeded(rows, n)
	return instance{
		variables: n, sites: [][]objective.Part{{part(component.L1(1, nil))}},
		constraint: leastSquares(random.normal(rows*n), random.normal(rows)), start: random.normal(n),
	}
}

// nfbp with an inertia of 0 is the forward-backward method that the paper compares with.
func nfbp(inertia string) method {
	return method{name: "nfbp", step: "1/k", penalty: "k/(Lg+1)", inertia: inertia}
}

const rootInertia = "1/sqrt(k+1)"

// pursuitByInertia is Artsawang and Ungchittrakool's Table 1.
func (b *bench) pursuitByInertia() error {
	in := pursuit(either(b, 1000, 10), either(b, 4000, 40))
	auto, _, err := b.compare(in, 1000, pursuitStop)
	if err != nil {
		return err
	}
	t := b.table("Table 1; auto: "+auto.cost(), "inertia", "cycles (paper)", "s (paper)", "error", "‖x‖₁ over auto's")
	defer t.end()
	for _, paper := range []struct {
		inertia         string
		cycles, seconds float64
	}{
		{"0", 38352, 180.44}, {rootInertia, 35649, 140.36}, {"1/(k+1)", 35589, 155.79},
		{"1/(k+1)^2", 33841, 136.01}, {"1/(k+1)^4", 37164, 150.45}, {"1/(k+1)^10", 38344, 154.40},
	} {
		ours, err := b.solve(in, nfbp(paper.inertia), pursuitStop, nil)
		if err != nil {
			return err
		}
		t.row(paper.inertia, beside(ours.cycles(), paper.cycles), beside(brief(ours.seconds), paper.seconds),
			brief(ours.offBy(auto)), fmt.Sprintf("%.4f", floats.Norm(ours.X, 1)/floats.Norm(auto.X, 1)))
	}
	return nil
}

// pursuitBySize is Artsawang and Ungchittrakool's Table 2 and Figure 1.
func (b *bench) pursuitBySize() error {
	published := []struct {
		rows, n    int
		nfbp, base float64
	}{
		{20, 1000, 34160, 83860}, {50, 1000, 32986, 77435}, {100, 1000, 30352, 79054}, {200, 1000, 30546, 56337}, {300, 1000, 26191, 33513},
		{20, 2000, 37505, 98780}, {50, 2000, 45289, 78691}, {100, 2000, 27642, 58504}, {200, 2000, 24207, 67317}, {300, 2000, 27088, 48109},
		{20, 5000, 40463, 96251}, {50, 5000, 22812, 68287}, {100, 5000, 29416, 66194}, {200, 5000, 33008, 77144}, {300, 5000, 27193, 58909},
	}
	t := b.table("Table 2", "l × k", "nfbp: cycles (paper)", "s", "error", "no inertia: cycles (paper)", "s", "error", "auto")
	defer t.end()
	for _, paper := range some(b, published, 1) {
		n := either(b, paper.n, 50)
		auto, ours, err := b.compare(pursuit(paper.rows, n), 3000, pursuitStop, nfbp(rootInertia), nfbp("0"))
		if err != nil {
			return err
		}
		t.row(fmt.Sprintf("%d × %d", paper.rows, n),
			beside(ours[0].cycles(), paper.nfbp), brief(ours[0].seconds), brief(ours[0].offBy(auto)),
			beside(ours[1].cycles(), paper.base), brief(ours[1].seconds), brief(ours[1].offBy(auto)), auto.cost())
	}
	return b.pursuitSteps(either(b, 100, 10), either(b, 3000, 50))
}

func (b *bench) pursuitSteps(rows, n int) error {
	const every = 50
	figure := panel{title: fmt.Sprintf("Basis pursuit, %d × %d", rows, n), label: "length of the step", logarithmic: true}
	for _, inertia := range []string{rootInertia, "0"} {
		steps := curve{name: "inertia " + inertia}
		if _, err := b.solve(pursuit(rows, n), nfbp(inertia), pursuitStop, func(it driver.Iterate, step float64) {
			if it.Cycle%every == 1 && step > 0 {
				steps.add(it.Cycle, step)
			}
		}); err != nil {
			return err
		}
		figure.curves = append(figure.curves, steps)
	}
	return b.draw("pursuit.svg", figure)
}
