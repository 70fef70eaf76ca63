package splitting_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// fixture is a problem and its sites.
type fixture struct {
	driver.Problem
	sites []drivertest.Site
}

func variables(n int) driver.Problem {
	return driver.Problem{Variables: objective.Variables{Count: n}}
}

func holding(parts ...objective.Part) drivertest.Site { return drivertest.Site{Terms: parts} }

// with returns the fixture under a method, whose settings are given as keys and values.
func (f fixture) with(name string, settings ...string) fixture {
	s := driver.Settings{Name: name, Metric: f.Settings.Metric}
	fields := map[string]*driver.Expression{
		"step": &s.Step, "penalty": &s.Penalty, "inertia": &s.Inertia,
		"relaxation": &s.Relaxation, "primal_step": &s.PrimalStep, "dual_step": &s.DualStep,
	}
	for pair := range slices.Chunk(settings, 2) {
		fields[pair[0]].Text = pair[1]
	}
	f.Settings = s
	return f
}

func (f fixture) until(stop driver.Stop) fixture {
	f.Stop = stop
	return f
}

func (f fixture) open(tb testing.TB) (driver.Method, *driver.Problem, *round.Direct, error) {
	tb.Helper()
	f.Stop = f.Stop.WithDefaults(false)
	p, r := drivertest.Setup(tb, f.Problem, f.sites, driver.Families{splitting.Family: splitting.NewSite})
	method, err := splitting.New(tb.Context(), p, r)
	return method, p, r, err
}

func (f fixture) method(tb testing.TB) (driver.Method, *round.Direct) {
	tb.Helper()
	method, _, r, err := f.open(tb)
	if err != nil {
		tb.Fatal(err)
	}
	return method, r
}

func (f fixture) run(tb testing.TB) driver.Outcome {
	tb.Helper()
	method, p, _, err := f.open(tb)
	if err != nil {
		tb.Fatal(err)
	}
	outcome, err := driver.Drive(tb.Context(), p, method)
	if err != nil {
		tb.Fatal(err)
	}
	return outcome
}

func next(tb testing.TB, method driver.Method, cycles int) (it driver.Iterate) {
	tb.Helper()
	for range cycles {
		var err error
		if it, err = method.Next(tb.Context()); err != nil {
			tb.Fatal(err)
		}
	}
	return it
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func term(t component.Term, err error) objective.Part {
	return objective.Part{Kind: "test", Term: must(t, err)}
}

func using(use objective.Use, part objective.Part) objective.Part {
	part.Use = use
	return part
}

func batched(batch int, part objective.Part) objective.Part {
	part.Batch = batch
	return part
}

func differenced(n int, part objective.Part) objective.Part {
	part.Transform = transform.Difference([]int{n})
	return part
}

// overFeatures places a part on all variables but the intercept.
func overFeatures(part objective.Part) objective.Part {
	for j := range features {
		part.Over = append(part.Over, j)
	}
	return part
}

func near(set component.Set, err error) objective.Part {
	return term(component.SquaredDistance(1, must(set, err)))
}

func box(n int, lower, upper float64) objective.Part {
	return near(component.Box(repeat(n, lower), repeat(n, upper)))
}

func squares(a *matrix.Dense, b []float64) objective.Part {
	return term(component.Loss(1, component.LeastSquares(), a, b))
}

func model(loss component.RowLoss) *driver.Model {
	return &driver.Model{Loss: loss.(datafit.RowLoss)}
}

func repeat(n int, value float64) []float64 { return slices.Repeat([]float64{value}, n) }

// source draws the tests' data.
type source struct{ *rand.Rand }

func seeded(seed uint64) source { return source{rand.New(rand.NewPCG(seed, 7))} }

func (s source) vector(n int, scale float64) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = scale * s.NormFloat64()
	}
	return v
}

func (s source) matrix(rows, cols int) *matrix.Dense {
	return &matrix.Dense{Rows: rows, Cols: cols, Data: s.vector(rows*cols, 1)}
}

// gap returns the largest difference, relative to the largest entry of want.
func gap(got, want []float64) float64 {
	if len(got) != len(want) || floats.HasNaN(got) {
		return math.Inf(1)
	}
	return floats.Distance(got, want, math.Inf(1)) / floats.Norm(want, math.Inf(1))
}
