package path

import (
	"cmp"
	"context"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// study is a generated problem.
type study struct {
	seed          uint64
	loss          string
	rows, columns int
	// density, unless 0, makes the rows sparse. signal scales the true coefficients, and correlation ties neighbouring columns.
	density, signal, correlation float64
	weighted, standardize        bool
	// terms returns the public parts at a λ, given the variables that are no intercepts. The default is the lasso.
	terms           func(lambda float64, over []int) []objective.Part
	constraint      func(over []int) []objective.Part
	settings        Settings
	withholdsNewton bool
	method          string
}

const testSites = 3

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func lasso(lambda float64, over []int) []objective.Part {
	return []objective.Part{{Term: must(component.L1(lambda, nil)), Over: over}}
}

func lossNamed(name string) datafit.Loss {
	kind, _ := datafit.Find(name)
	return must(kind.New(cmp.Or(kind.Parameter.Default, 2)))
}

func (s study) variables() objective.Variables {
	traits := lossNamed(s.loss).Traits()
	v := objective.Variables{Count: s.columns, Intercept: !traits.ShiftInvariant}
	if v.Intercept {
		v.Count++
	}
	if traits.Target == datafit.Level {
		v.Margins, v.Count = 2, 2*v.Count
	}
	return v
}

// generate returns a site's rows, less those that keep refuses by their fold.
func (s study) generate(site int, keep func(fold float64) bool) *driver.ModelRows {
	random, v := rand.New(rand.NewPCG(7+s.seed, uint64(site))), s.variables()
	r, a := &driver.ModelRows{Loss: lossNamed(s.loss)}, &matrix.Dense{Cols: v.Width()}
	for i := range s.rows / testSites {
		row, z, last := slices.Repeat([]float64{1}, a.Cols), 0.0, random.NormFloat64()
		for j := range s.columns {
			last = s.correlation*last + math.Sqrt(1-s.correlation*s.correlation)*random.NormFloat64()
			cell, mean := last, float64(j%3)
			if s.density > 0 {
				if mean = 0; random.Float64() > s.density {
					cell = 0
				}
			}
			if row[j] = (cell + mean) * float64(1+j%2); j < 10 {
				z += cmp.Or(s.signal, 1) * cell * math.Cos(float64(j)) / 2
			}
		}
		weight, offset, fold := 0.5+random.Float64(), random.Float64()/2, float64(i%4)
		target, time := drawTarget(random, r.Loss.Traits().Target, z), math.Ceil(20*random.ExpFloat64()*math.Exp(-z))
		if !keep(fold) {
			continue
		}
		a.Rows, a.Data, r.Target, r.Fold = a.Rows+1, append(a.Data, row...), append(r.Target, target), append(r.Fold, fold)
		if r.Loss.Traits().Target == datafit.Event {
			r.Time = append(r.Time, time)
		}
		if s.weighted {
			r.Weights = append(r.Weights, weight)
		}
		if s.weighted && v.Margins == 0 {
			r.Offset = append(r.Offset, offset)
		}
	}
	if r.Matrix = a; s.density > 0 {
		r.Matrix = compress(a)
	}
	return r
}

func compress(a *matrix.Dense) *matrix.Sparse {
	s := &matrix.Sparse{Rows: a.Rows, Cols: a.Cols, Start: []int{0}}
	for i := range a.Rows {
		for j, v := range a.Row(i) {
			if v != 0 {
				s.Index, s.Value = append(s.Index, int32(j)), append(s.Value, v)
			}
		}
		s.Start = append(s.Start, len(s.Index))
	}
	return s
}

func drawTarget(random *rand.Rand, kind datafit.Target, z float64) float64 {
	u := random.Float64()
	switch kind {
	case datafit.Binary:
		return math.Floor(u + 1/(1+math.Exp(-z)))
	case datafit.Count:
		return math.Floor(2 * u * math.Exp(z))
	case datafit.Positive:
		return (0.1 + u) * math.Exp(z)
	case datafit.Level:
		return math.Floor(2*u + 1/(1+math.Exp(-z)))
	case datafit.Event:
		return math.Floor(u + 0.7)
	}
	return 3 + z + random.NormFloat64()
}

func (s study) penalised() []int {
	return slices.DeleteFunc(upTo[int](s.variables().Count), s.variables().IsIntercept)
}

func (s study) termsAt(lambda float64) []objective.Part {
	if s.terms == nil {
		return lasso(lambda, s.penalised())
	}
	return s.terms(lambda, s.penalised())
}

type openSite struct{ round.Handler }

func (s openSite) NewSession() round.Session                     { return s }
func (openSite) Open(context.Context, round.Job) ([]byte, error) { return nil, nil }
func (openSite) Close()                                          {}

func (s study) sites(keep func(fold float64) bool) (sites []*driver.ModelRows) {
	for site := range testSites {
		sites = append(sites, s.generate(site, keep))
	}
	return sites
}

func allRows(float64) bool { return true }

// open returns the job on some rows, surveyed.
func (s study) open(tb testing.TB, sites []*driver.ModelRows) (Job, *round.Direct) {
	tb.Helper()
	v := s.variables()
	p := &driver.Problem{
		Variables: v, Public: s.termsAt(1), Sites: len(sites), Start: make([]float64, v.Count), Stop: driver.Stop{}.WithDefaults(true),
		Model:    &driver.Model{Loss: lossNamed(s.loss), Weighted: s.weighted, Standardize: s.standardize},
		Settings: driver.Settings{Name: cmp.Or(s.method, driver.Auto)},
	}
	if s.constraint != nil {
		p.Constraint = s.constraint(s.penalised())
	}
	allowed := func(method string) bool { return method != auto.Newton || !s.withholdsNewton }
	var names []string
	var ends []round.Site
	for i, rows := range sites {
		p.Model.Rows += len(rows.Target)
		families := maps.Clone(auto.Families)
		maps.DeleteFunc(families, func(prefix string, _ func(*driver.Holdings) round.Handler) bool {
			return !allowed(auto.MethodOf(prefix))
		})
		families[Prefix] = SiteEnd(rows, maps.Clone(families), allowed(auto.Newton))
		names, ends = append(names, strconv.Itoa(i)), append(ends, openSite{driver.NewSite(driver.Holdings{Variables: v}, rows, families)})
	}
	ring := round.NewDirect(names, ends)
	if err := driver.Survey(tb.Context(), p, ring); err != nil {
		tb.Fatal(err)
	}
	terms := func(lambda float64) ([]objective.Part, error) { return s.termsAt(lambda), nil }
	return Job{Settings: &s.settings, Problem: p, Ring: ring, Terms: terms, Allowed: allowed}, ring
}

// runJob fits the job's path to its end.
func runJob(tb testing.TB, job Job) (*Method, driver.Outcome) {
	tb.Helper()
	m, err := New(tb.Context(), job)
	if err != nil {
		tb.Fatal(err)
	}
	end, err := driver.Drive(tb.Context(), job.Problem, m)
	if err != nil {
		tb.Fatal(err)
	}
	return m, end
}

// reference fits one λ by newton, on sites that never had the rows that keep refuses.
func (s study) reference(tb testing.TB, whole *driver.Problem, lambda float64, keep func(float64) bool) []float64 {
	tb.Helper()
	job, ring := s.open(tb, s.sites(keep))
	p := job.Problem
	p.Public = s.termsAt(lambda)
	for i := range p.Public {
		p.Public[i].Scale = whole.Public[i].Scale
	}
	end := must(driver.Drive(tb.Context(), p, must(auto.NewAuto(tb.Context(), auto.Newton, p, ring, job.Allowed))))
	if end.Status != driver.Solved {
		tb.Fatalf("the reference at %g ended %s: %s", lambda, end.Status, end.Cause)
	}
	return end.X
}

// total returns the summed loss at x of the rows that keep takes, and their weight.
func (s study) total(x []float64, keep func(float64) bool) (loss, weight float64) {
	for _, rows := range s.sites(keep) {
		loss += must(datafit.New(rows.Loss, rows.Data(s.variables().Blocks(), 1))).Expand(x, datafit.Expansion{})
		for i := range rows.Target {
			weight += weightOf(rows, i)
		}
	}
	return loss, weight
}
