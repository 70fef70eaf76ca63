// Package methodtest draws regression data for the tests of the exact methods.
package methodtest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Must returns value, and panics on an error.
func Must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Sample is pooled rows. Their last column is the intercept's.
type Sample struct {
	Loss   component.RowLoss
	Rows   *matrix.Dense
	Target []float64
}

// Draw returns rows of correlated features, with targets that suit the loss.
func Draw(seed uint64, loss component.RowLoss, rows, features int) Sample {
	random, n := rand.New(rand.NewPCG(seed, 0)), features+1
	s := Sample{loss, &matrix.Dense{Rows: rows, Cols: n, Data: matrix.Allocate[float64](rows * n)}, make([]float64, rows)}
	truth := make([]float64, n)
	for j := 0; j < features; j += 2 {
		truth[j] = random.NormFloat64() * math.Sqrt(2/float64(features))
	}
	for i := range rows {
		row, shared := s.Rows.Row(i), random.NormFloat64()
		for j := range features {
			row[j] = shared + random.NormFloat64()
		}
		row[features] = 1
		s.Target[i] = drawTarget(random, loss.(datafit.Loss).Traits().Target, floats.Dot(row, truth))
	}
	return s
}

func drawTarget(random *rand.Rand, kind datafit.Target, margin float64) float64 {
	switch kind {
	case datafit.Binary:
		if random.Float64()*(1+math.Exp(-margin)) < 1 {
			return 1
		}
		return 0
	case datafit.Count:
		return math.Floor(2 * random.Float64() * math.Exp(1+margin/2))
	case datafit.Positive:
		return random.ExpFloat64() * math.Exp(margin)
	case datafit.Level:
		return min(max(math.Round(1+margin+random.NormFloat64()), 0), Levels-1)
	case datafit.Event:
		return float64(min(1, random.IntN(4)))
	default:
		return margin + random.NormFloat64()
	}
}

// Of returns the sample whose rows are given as features followed by the target.
func Of(loss component.RowLoss, rows ...[]float64) Sample {
	n := len(rows[0])
	s := Sample{Loss: loss, Rows: &matrix.Dense{Rows: len(rows), Cols: n, Data: slices.Concat(rows...)}}
	for i, row := range rows {
		s.Target, s.Rows.Row(i)[n-1] = append(s.Target, row[n-1]), 1
	}
	return s
}

// Edited returns a copy in which edit has changed each row.
func (s Sample) Edited(edit func(i int, row []float64, target *float64)) Sample {
	s.Rows = &matrix.Dense{Rows: s.Rows.Rows, Cols: s.Rows.Cols, Data: slices.Clone(s.Rows.Data)}
	s.Target = slices.Clone(s.Target)
	for i := range s.Target {
		edit(i, s.Rows.Row(i), &s.Target[i])
	}
	return s
}

// OnFeatures places a term on all variables but the intercept.
func (s Sample) OnFeatures(term component.Term) objective.Part {
	over := make([]int, s.Rows.Cols-1)
	for j := range over {
		over[j] = j
	}
	return objective.Part{Term: term, Over: over}
}

// Problem returns the fit of the sample, plus the public parts.
func (s Sample) Problem(public ...objective.Part) driver.Problem {
	return driver.Problem{
		Variables: objective.Variables{Count: s.Rows.Cols, Intercept: true},
		Model:     &driver.Model{Loss: s.Loss.(datafit.Loss)}, Public: public,
	}
}

// Sites deals the rows to sites, cut before the given rows.
func (s Sample) Sites(cuts ...int) []drivertest.Site {
	var sites []drivertest.Site
	from := 0
	for _, to := range append(slices.Clip(cuts), len(s.Target)) {
		sites = append(sites, drivertest.Site{Rows: s.Rows.Slice(from, to), Target: s.Target[from:to]})
		from = to
	}
	return sites
}

// Near fails the test unless got is want, within tolerance times the largest entry of want.
func Near(tb testing.TB, got, want []float64, tolerance float64) {
	tb.Helper()
	largest := math.Inf(1)
	if len(got) != len(want) || floats.HasNaN(got) || floats.Distance(got, want, largest) > tolerance*floats.Norm(want, largest) {
		tb.Errorf("got %.10g, want %.10g", got, want)
	}
}

// In returns the indicator of a set.
func In(set component.Set, err error) component.Term {
	return Must(component.Indicator(Must(set, err)))
}
