// Package describe summarises the pooled columns of a model from masked sums: a study's first table.
// It has no minimum, maximum or quantile, since each of those is somebody's value.
package describe

import (
	"context"
	"fmt"
	"math"

	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

const (
	// opSums totals a [tally] of each column.
	opSums = "describe.sums"
	// opSquares takes the pooled means, and totals the squared deviations from them, which lose no digits.
	opSquares = "describe.squares"
)

// tally is the sums over one column.
type tally struct {
	rows, missing, sum float64
	// counts has an entry for each level, and a last for all other labels.
	counts []float64
}

func talliesOf(columns []design.Column) ([]tally, round.Layout) {
	tallies := make([]tally, len(columns))
	return tallies, func(f *round.Fields) {
		for i := range tallies {
			t := &tallies[i]
			f.Number(&t.rows, &t.missing, &t.sum)
			f.Vector(len(columns[i].Levels)+1, &t.counts)
		}
	}
}

func vector(n int, field *[]float64) round.Layout {
	return func(f *round.Fields) { f.Vector(n, field) }
}

// Site is a site's columns, with their cells. It serves a description's rounds and no others.
type Site []design.Column

// Serve implements [round.Handler]. A site with no columns adds nothing.
func (s Site) Serve(_ context.Context, call round.Call, _, part []float64) error {
	switch {
	case call.Op != opSums && call.Op != opSquares:
		return fmt.Errorf("the site does not serve %q in a job that only describes", call.Op)
	case s == nil:
		return nil
	case call.Op == opSums:
		tallies, layout := talliesOf(s)
		return round.Answer(call, part, nil, layout, func() {
			for i, c := range s {
				tallies[i].add(c)
			}
		})
	}
	var means, squares []float64
	return round.Answer(call, part, vector(len(s), &means), vector(len(s), &squares), func() {
		for i, c := range s {
			for _, value := range c.Numbers {
				if !math.IsNaN(value) {
					squares[i] += (value - means[i]) * (value - means[i])
				}
			}
		}
	})
}

func (t *tally) add(c design.Column) {
	for _, value := range c.Numbers {
		if !math.IsNaN(value) {
			t.rows, t.sum = t.rows+1, t.sum+value
		}
	}
	for _, code := range c.Codes {
		if code >= 0 {
			t.rows++
			t.counts[code]++
		}
	}
	t.missing = float64(len(c.Numbers)+len(c.Codes)) - t.rows
}

// Summary is a pooled column. NaN stands for a figure that is hidden, or that too few rows cannot give.
type Summary struct {
	Name string
	// Rows have a value, and Missing have none.
	Rows, Missing float64
	// Mean and Deviation, whose divisor is n − 1, are those of a column of numbers.
	Mean, Deviation float64
	// Levels is nil for numbers. Counts has an entry for each, and Other counts the labels that no site may name.
	Levels []string
	Counts []float64
	Other  float64
}

// Gather describes the columns in two rounds. It hides each count from 1 up to, but not including,
// least, and the mean and deviation of so few rows.
func Gather(ctx context.Context, ring round.Ring, columns []design.Column, least int) ([]Summary, error) {
	link := round.Link{Ring: ring}
	tallies, layout := talliesOf(columns)
	if err := link.Sum(ctx, opSums, nil, layout); err != nil {
		return nil, err
	}
	shown := func(count float64) float64 {
		if count > 0 && count < float64(least) {
			return math.NaN()
		}
		return count
	}
	summaries, means := make([]Summary, len(columns)), make([]float64, len(columns))
	for i, t := range tallies {
		levels := columns[i].Levels
		summaries[i] = Summary{Name: columns[i].Name, Rows: shown(t.rows), Missing: shown(t.missing), Levels: levels, Other: shown(t.counts[len(levels)])}
		for k := range levels {
			summaries[i].Counts = append(summaries[i].Counts, shown(t.counts[k]))
		}
		// The sites are told the means, so a hidden one is not sent.
		if summaries[i].Rows > 0 {
			means[i] = t.sum / t.rows
		}
	}
	var squares []float64
	if err := link.Sum(ctx, opSquares, vector(len(means), &means), vector(len(means), &squares)); err != nil {
		return nil, err
	}
	for i := range summaries {
		s := &summaries[i]
		s.Mean, s.Deviation = math.NaN(), math.NaN()
		if s.Rows > 0 && s.Levels == nil {
			s.Mean, s.Deviation = means[i], math.Sqrt(squares[i]/(s.Rows-1))
		}
	}
	return summaries, nil
}
