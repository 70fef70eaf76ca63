package main

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// network has the size of one of Dixit et al.'s.
type network struct {
	name         string
	nodes, edges int
}

var networks = []network{
	{"Dolphin", 62, 159}, {"Football", 115, 613}, {"Jazz", 198, 2742}, {"C. elegans", 297, 2148},
	{"USAir97", 332, 2126}, {"Netscience", 379, 914}, {"Political blogs", 1222, 16714},
}

// regression generates a graph with hubs, and returns the first node's column of the adjacency
// matrix as the target of the others. A bias column takes its place.
func (n network) regression() (*matrix.Dense, []float64) {
	random, a := seeded(n.nodes, n.edges), dense(n.nodes, make([]float64, n.nodes*n.nodes))
	node := func() int { return int(float64(n.nodes) * math.Pow(random.Float64(), 1.5)) }
	for edges := 0; edges < n.edges; {
		if u, v := node(), node(); u != v && a.Row(u)[v] == 0 {
			a.Row(u)[v], a.Row(v)[u] = 1, 1
			edges++
		}
	}
	target := make([]float64, n.nodes)
	for i := range target {
		target[i], a.Row(i)[0] = a.Row(i)[0], 1
	}
	return a, target
}

// lassoRun is a method's curves of F − F* and of the root mean squared error.
type lassoRun struct{ gap, rmse curve }

// lasso is Dixit et al.'s Figures 2 and 3.
func (b *bench) lasso() error {
	cycles := either(b, 1000, 100)
	t := b.table(fmt.Sprintf("Figures 2 and 3: F − F* after %d cycles", cycles), "size of", "inertial-fb", "apfbnsm",
		"inertial-fb at apfbnsm's rounds", "fista", "RMSE: inertial-fb, apfbnsm, answer", "error of apfbnsm", "auto")
	defer t.end()
	var gaps, errs []panel
	for _, n := range some(b, networks, 2) {
		a, target := n.regression()
		in, loss := lassoInstance(a, target)
		auto, ours, err := b.compare(in, 5000, driver.Stop{Cycles: cycles}, method{name: "apfbnsm"})
		if err != nil {
			return err
		}
		rmse := func(x []float64) float64 { return math.Sqrt(2 * loss.Value(x)) }
		least := loss.Value(auto.X) + in.public[0].Value(auto.X)
		follow := func(name string, cycles int) lassoRun {
			r := lassoRun{curve{name: name}, curve{name: name}}
			if err == nil {
				_, err = b.solve(in, method{name: name}, driver.Stop{Cycles: cycles, Watched: true}, func(it driver.Iterate, _ float64) {
					r.gap.add(it.Cycle, max(it.Objective-least, 1e-16))
					r.rmse.add(it.Cycle, math.Sqrt(2*(it.Objective-in.public[0].Value(it.X))))
				})
			}
			return r
		}
		inertial, normal, fista := follow("inertial-fb", 2*cycles), follow("apfbnsm", cycles), follow("fista", cycles)
		if err != nil {
			return err
		}
		last := cycles - 1
		gap := func(r lassoRun, at int) string { return fmt.Sprintf("%.1e", r.gap.points[at].Y) }
		t.row(n.name, gap(inertial, last), gap(normal, last), gap(inertial, 2*cycles-1), gap(fista, last),
			fmt.Sprintf("%.4f, %.4f, %.4f", inertial.rmse.points[last].Y, normal.rmse.points[last].Y, rmse(auto.X)),
			brief(ours[0].offBy(auto)), auto.cost())
		inertial.gap.points, inertial.rmse.points = inertial.gap.points[:cycles], inertial.rmse.points[:cycles]
		gaps = append(gaps, panel{n.name, "F − F*", true, []curve{inertial.gap, normal.gap}})
		errs = append(errs, panel{n.name, "RMSE", false, []curve{inertial.rmse, normal.rmse}})
	}
	if err := b.draw("lasso-objective.svg", gaps...); err != nil {
		return err
	}
	return b.draw("lasso-rmse.svg", errs...)
}

// lassoInstance is ‖Ax − b‖²/2m + ρ‖x‖₁, with ρ a thousandth of ‖Aᵀb‖∞/m. It also returns the first term.
func lassoInstance(a *matrix.Dense, target []float64) (instance, component.Term) {
	weight, pull := 1/float64(a.Rows), make([]float64, a.Cols)
	matrix.AddMulTrans(pull, a, target)
	loss := part(component.Loss(weight, component.LeastSquares(), a, target))
	return instance{
		variables: a.Cols, sites: [][]objective.Part{{loss}},
		public: []objective.Part{part(component.L1(1e-3*weight*floats.Norm(pull, math.Inf(1)), nil))},
	}, loss.Term
}
