package main

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// kernels compares the row sweep and AᵀWA with their yardsticks, on one core.
func (b *bench) kernels(ctx context.Context) error {
	rows, err := b.rowSweep(ctx)
	if err != nil {
		return err
	}
	for _, cols := range []int{100, 1000} {
		rows = append(rows, b.gram(b.scaled(2_000_000)/cols, cols))
	}
	b.table("Kernels", []string{"work", "time", "yardstick", "its time"}, rows)
	return nil
}

// inTurns times pieces of work one after another, many times, so that all meet the same load.
// It returns the median time of each.
func (b *bench) inTurns(turns int, pieces ...func()) (medians []time.Duration) {
	times := make([][]time.Duration, len(pieces))
	for range b.scaled(turns) {
		for i, piece := range pieces {
			began := time.Now()
			piece()
			times[i] = append(times[i], time.Since(began))
		}
	}
	for _, each := range times {
		slices.Sort(each)
		medians = append(medians, each[len(each)/2])
	}
	return medians
}

// rowSweep is the size and cycle count of Nimana and Petrot's largest constrained elastic net.
func (b *bench) rowSweep(ctx context.Context) ([][]string, error) {
	const cycles = 613
	s := correlatedSample(leastSquares, 300, b.scaled(8000))
	term, err := component.Loss(1, component.LeastSquares(), s.a, s.target)
	if err != nil {
		return nil, err
	}
	_, cols := s.a.Dims()
	x, margins := make([]float64, cols), make([]float64, len(s.target))
	times := b.inTurns(cycles,
		func() { capability.FormOf(term).Loss.SweepProx(x, 1e-6, 1) },
		func() {
			for i := range margins {
				margins[i] = s.a.RowDot(i, x)
			}
		},
		func() { s.a.MulRows(margins, 0, x) })
	sweep, bare, grouped := cycles*times[0], cycles*times[1], cycles*times[2]

	data, err := b.write("gfbp", s, usualSites)
	if err != nil {
		return nil, err
	}
	path, err := data.problem(densePenalty, ", intercept: false, use: prox, batch: 1",
		"constraint: {type: box, lower: 0, upper: 1}\nmethod: {name: gfbp, step: 1/k, penalty: 0.9*k}\nstop: {cycles: "+count(cycles)+"}\n")
	if err != nil {
		return nil, err
	}
	job, err := b.fitAlone(ctx, path)
	if err != nil {
		return nil, err
	}
	b.within("GFBP row sweep", sweep, bare, "bare passes", 1.5)
	b.within("GFBP, 613 cycles round 4 sites", job, bare, "bare passes", 1.4)
	return [][]string{
		{"613 row sweeps, " + s.shape(), span(sweep), "613 bare passes: a dot product with each row", span(bare)},
		{"", "", "613 products Ax, four rows at a time", span(grouped)},
		{"613 cycles of GFBP on those rows, 4 sites, embedded server", span(job), "613 bare passes", span(bare)},
	}, nil
}

func (b *bench) gram(rows, cols int) []string {
	s := correlatedSample(logistic, rows, cols)
	a, weights := s.a.(*matrix.Dense), slices.Repeat([]float64{0.2}, rows)
	dst, scaled := make([]float64, cols*cols), mat.NewDense(rows, cols, nil)
	times := b.inTurns(15,
		func() { a.AddGram(dst, 0, weights, nil) },
		func() {
			for i, weight := range weights {
				floats.ScaleTo(scaled.RawRowView(i), math.Sqrt(weight), a.Row(i))
			}
			mat.NewSymDense(cols, dst).SymOuterK(1, scaled.T())
		})
	work := "AᵀWA, " + s.shape()
	b.faster(work, times[0], times[1], "gonum", 10)
	return []string{work, span(times[0]), "gonum's SymOuterK of the scaled rows", span(times[1])}
}
