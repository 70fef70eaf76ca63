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

var gfbp = method{name: "gfbp", step: "1/k", penalty: "0.9*k"}

// constrainedElasticNet is ½‖Ax − b‖² + γ‖x‖₁ + (1 − γ)‖x‖² over [0, 1]ⁿ, with the rows dealt to sites.
func constrainedElasticNet(a *matrix.Dense, b []float64, gamma float64, sites, batch int) instance {
	in := instance{
		variables:  a.Cols,
		public:     []objective.Part{part(component.L1(gamma, nil)), part(component.SquaredL2(2*(1-gamma), nil))},
		constraint: []objective.Part{part(component.SquaredDistance(1, must(component.Box(repeat(a.Cols, 0), repeat(a.Cols, 1)))))},
	}
	for site := range sites {
		from, to := site*a.Rows/sites, (site+1)*a.Rows/sites
		loss := part(component.Loss(1, component.LeastSquares(), a.Slice(from, to), b[from:to]))
		loss.Batch = batch
		in.sites = append(in.sites, []objective.Part{loss})
	}
	return in
}

// elasticNet is Nimana and Petrot's Table 1, on generated rows in place of the tumour set.
func (b *bench) elasticNet() error {
	published := []struct {
		m, n                int
		whole, wholeSeconds float64
		split, splitSeconds float64
	}{
		{20, 1000, 852, 111.85, 512, 1.53}, {50, 1000, 301, 35.95, 480, 3.74}, {100, 1000, 264, 32.74, 492, 6.53},
		{200, 1000, 226, 24.24, 505, 11.02}, {300, 1000, 184, 20.98, 503, 15.65},
		{20, 2000, 862, 539.47, 523, 2.11}, {50, 2000, 703, 447.15, 507, 4.13}, {100, 2000, 616, 338.25, 513, 6.38},
		{200, 2000, 373, 163.82, 521, 11.77}, {300, 2000, 344, 168.69, 522, 19.28},
		{20, 5000, 1446, 7486.05, 578, 4.70}, {50, 5000, 1244, 5834.81, 509, 7.18}, {100, 5000, 1216, 5754.33, 541, 13.96},
		{200, 5000, 886, 4200.43, 558, 29.22}, {300, 5000, 724, 3467.67, 557, 47.24},
		{20, 8000, 2697, 48759.21, 666, 7.50}, {50, 8000, 2263, 45112.77, 567, 11.69}, {100, 8000, 2109, 40141.74, 632, 32.67},
		{200, 8000, 1617, 31036.15, 608, 49.21}, {300, 8000, 1553, 34217.33, 613, 112.09},
	}
	t := b.table("Table 1", "m × n", "whole: cycles (paper)", "s (paper)", "error", "by rows: cycles (paper)", "s (paper)", "error", "auto")
	defer t.end()
	stop := driver.Stop{Rule: driver.RuleObjective, Tolerance: 1e-5, MaxCycles: 20_000}
	for _, paper := range some(b, published, 1) {
		a, target := noisyRows(seeded(paper.m, paper.n), paper.m, either(b, paper.n, 60))
		whole, err := b.solve(constrainedElasticNet(a, target, 0.5, 1, objective.BatchAll), gfbp, stop, nil)
		if err != nil {
			return err
		}
		auto, split, err := b.compare(constrainedElasticNet(a, target, 0.5, ringSites, 1), 5000, stop, gfbp)
		if err != nil {
			return err
		}
		t.row(fmt.Sprintf("%d × %d", a.Rows, a.Cols),
			beside(whole.cycles(), paper.whole), beside(brief(whole.seconds), paper.wholeSeconds), brief(whole.offBy(auto)),
			beside(split[0].cycles(), paper.split), beside(brief(split[0].seconds), paper.splitSeconds), brief(split[0].offBy(auto)),
			auto.cost())
	}
	return nil
}

// noisyRows returns A and b = Ax₀ + ε, where half of x₀ is zero and each ε has deviation ‖Ax₀‖.
// A's entries are normal, and its columns about 1 long: a step of 1/k does not adapt to a larger scale.
func noisyRows(random source, m, n int) (*matrix.Dense, []float64) {
	a, truth, target := dense(m, random.normal(m*n)), random.normal(n), make([]float64, m)
	floats.Scale(1/math.Sqrt(float64(m)), a.Data)
	clear(truth[:n/2])
	matrix.MulVec(target, a, truth)
	floats.AddScaled(target, floats.Norm(target, 2), random.normal(m))
	return a, target
}

// hilbert is Nimana and Petrot's Table 2.
func (b *bench) hilbert() error {
	gammas := some(b, []float64{0.1, 0.3, 0.5, 0.7, 0.9}, 1)
	published := [][]float64{
		{2530, 2436, 2357, 2288, 2224}, {2553, 2469, 2398, 2335, 2278}, {2571, 2494, 2430, 2372, 2320}, {2585, 2514, 2455, 2402, 2354},
	}
	header := each(gammas, func(gamma float64) string { return "γ = " + exactly(gamma) })
	t := b.table("Table 2: cycles (paper)", append(append([]string{"m"}, header...), "longest s", "largest error", "auto at the last γ")...)
	defer t.end()
	for i, paper := range some(b, published, 1) {
		m := 7 + i
		a, target := dense(m, make([]float64, m<<m)), make([]float64, m)
		for row := range m {
			for j := range a.Cols {
				a.Row(row)[j] = 1 / float64(row+j+1)
			}
			target[row] = -floats.Sum(a.Row(row))
		}
		cells, seconds, off, cost := []string{fmt.Sprint(m)}, 0.0, 0.0, ""
		for k, gamma := range gammas {
			auto, ours, err := b.compare(constrainedElasticNet(a, target, gamma, ringSites, 1), 5000, driver.Stop{Rule: driver.RuleObjective}, gfbp)
			if err != nil {
				return err
			}
			cells = append(cells, beside(ours[0].cycles(), paper[k]))
			seconds, off, cost = max(seconds, ours[0].seconds), max(off, ours[0].offBy(auto)), auto.cost()
		}
		t.row(append(cells, brief(seconds), brief(off), cost)...)
	}
	return nil
}
