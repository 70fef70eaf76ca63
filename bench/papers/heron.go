package main

import (
	"fmt"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// heron is the sum of the distances to m balls in n dimensions, each after a ridge term if that has a weight.
// The centres and the start lie in (−n², n²).
func heron(random source, m, n int, radius, ridge float64) instance {
	reach := float64(n * n)
	in := instance{variables: n, sites: make([][]objective.Part, ringSites), start: random.uniform(n, -reach, reach)}
	for i := range m {
		site := &in.sites[i*ringSites/m]
		if ridge > 0 {
			*site = append(*site, part(component.SquaredL2(ridge, nil)))
		}
		*site = append(*site, part(component.Distance(1, must(component.Ball(random.uniform(n, -reach, reach), radius)))))
	}
	return in
}

func leastSquares(entries, target []float64) []objective.Part {
	return []objective.Part{part(component.Loss(1, component.LeastSquares(), dense(len(target), entries), target))}
}

// heronThroughZero is Nimana and Petrot's Table 3, with their penalty divided by Lg.
func (b *bench) heronThroughZero() error {
	published := []struct {
		n, m            int
		cycles, seconds float64
	}{
		{2, 10, 199963, 28.57}, {2, 50, 199863, 133.14}, {2, 100, 199732, 259.07}, {2, 500, 198657, 1268.07},
		{3, 10, 199973, 29.07}, {3, 50, 199926, 135.79}, {3, 100, 199855, 268.34}, {3, 500, 199367, 1309.97},
		{5, 10, 199985, 30.55}, {5, 50, 199970, 137.48}, {5, 100, 199952, 268.39}, {5, 500, 199826, 1310.53},
	}
	t := b.table("Table 3", "n", "balls", "cycles (paper)", "s (paper)", "error", "auto")
	defer t.end()
	for _, paper := range some(b, published, 1) {
		n, random := paper.n, seeded(paper.n, paper.m)
		in := heron(random, paper.m, n, 1, 0)
		in.public = []objective.Part{part(component.SquaredL2(2, nil))}
		in.constraint = leastSquares(random.uniform(n*n, -10, 10), repeat(n, 0))
		auto, ours, err := b.compare(in, 5000, driver.Stop{Rule: driver.RuleRelative, Tolerance: either(b, 1e-5, 1e-3)},
			method{name: "gfbp", step: "1/k", penalty: "0.9*k/Lg"})
		if err != nil {
			return err
		}
		t.row(fmt.Sprint(n), fmt.Sprint(paper.m), beside(ours[0].cycles(), paper.cycles),
			beside(brief(ours[0].seconds), paper.seconds), brief(ours[0].offBy(auto)), auto.cost())
	}
	return nil
}

// heronSeries is Petrot and Nimana's experiment on one kind of constraint.
type heronSeries struct {
	schedulesTitle, sizesTitle string
	// targetBelow bounds the entries of b.
	targetBelow float64
	// a and b make their best schedules, and bestRow is their seconds at b = 1.9.
	a, b    float64
	bestRow []float64
	// cycles has a row for each count of balls, and a column for each dimension.
	cycles [][]float64
}

var heronSeriesOfThePaper = []heronSeries{{
	"Table 3, consistent: mean cycles", "Table 4, consistent", 0, 0.6, 1.9,
	[]float64{0.0242, 0.0202, 0.0275, 0.0235, 0.0255, 0.0198, 0.0227, 0.0221, 0.0238, 0.0257},
	[][]float64{
		{1210, 1367, 2925, 8822, 39735, 444919}, {1305, 2252, 4097, 13761, 42965, 196313}, {2078, 3831, 8240, 22944, 62866, 239289},
		{4857, 8629, 19139, 51719, 127730, 439601}, {8879, 18363, 37689, 100652, 251252, 741560},
	},
}, {
	"Table 5, inconsistent: mean cycles", "Table 6, inconsistent", 1, 1, 1.8,
	[]float64{0.0251, 0.0210, 0.0201, 0.0194, 0.0212, 0.0234, 0.0254, 0.0205, 0.0224, 0.0188},
	[][]float64{
		{1112, 1333, 1605, 6707, 37874, 446870}, {1319, 1379, 1759, 4874, 17425, 94644}, {1197, 1567, 1918, 5267, 14588, 67902},
		{2017, 1713, 2612, 7343, 16805, 64529}, {2064, 2367, 2991, 8583, 21119, 74525},
	},
}}

func (s heronSeries) instance(m, n, sample int) instance {
	random, reach := seeded(m, n, sample), float64(n*n)
	in := heron(random, m, n, 0.2, 1/float64(m))
	in.constraint = leastSquares(random.uniform(m*m*n, -reach, reach), random.uniform(m*m, 0, s.targetBelow))
	return in
}

func ipgm(a, b float64) method {
	return method{name: "ipgm", step: exactly(a) + "/k", penalty: exactly(b) + "*k/Lg"}
}

// heronLeastSquares is Petrot and Nimana's Tables 3 to 6.
func (b *bench) heronLeastSquares() error {
	for _, series := range heronSeriesOfThePaper {
		if err := b.heronSchedules(series); err != nil {
			return err
		}
		if err := b.heronSizes(series); err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) heronSchedules(s heronSeries) error {
	samples := either(b, 10, 1)
	return b.grid(grid{
		title: s.schedulesTitle, down: "b", across: "a", rows: tenths(1, 19), columns: tenths(1, 10), format: "%.0f",
		published: s.bestRow, publishedAs: "paper's seconds at 1.9",
		cell: func(penalty, step float64) (mean float64, err error) {
			for sample := range samples {
				t, err := b.solve(s.instance(5, 2, sample), ipgm(step, penalty), driver.Stop{}, nil)
				if err != nil {
					return 0, err
				}
				mean += float64(t.Cycles) / float64(samples)
			}
			return mean, nil
		},
	})
}

func (b *bench) heronSizes(s heronSeries) error {
	dimensions := some(b, []int{2, 3, 5, 10, 20, 50}, 2)
	header := each(dimensions, func(n int) string { return fmt.Sprint("n = ", n) })
	t := b.table(s.sizesTitle+": mean cycles (paper)", append(append([]string{"balls"}, header...), "s at the last n", "largest ‖x − x*‖", "auto's most rounds")...)
	defer t.end()
	for i, m := range some(b, []int{5, 10, 20, 50, 100}, 1) {
		cells, seconds, off, rounds := []string{fmt.Sprint(m)}, 0.0, 0.0, 0
		for j, n := range dimensions {
			samples, mean := heronSamples(m, n), 0.0
			for sample := range samples {
				auto, ours, err := b.compare(s.instance(m, n, sample), 5000, driver.Stop{MaxCycles: 3_000_000}, ipgm(s.a, s.b))
				if err != nil {
					return err
				}
				mean += float64(ours[0].Cycles) / float64(samples)
				seconds, off, rounds = ours[0].seconds, max(off, ours[0].distance(auto)), max(rounds, auto.rounds)
			}
			cells = append(cells, beside(brief(mean), s.cycles[i][j]))
		}
		t.row(append(cells, brief(seconds), brief(off), fmt.Sprint(rounds))...)
	}
	return nil
}

// heronSamples is the paper's ten where they are cheap.
func heronSamples(m, n int) int {
	if m*n <= 100 {
		return 10
	}
	return 1
}
