package path

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func elasticNet(lambda float64, over []int) []objective.Part {
	return append(lasso(lambda/2, over), ridge(lambda/2, over)...)
}

func ridge(lambda float64, over []int) []objective.Part {
	return []objective.Part{{Term: must(component.SquaredL2(lambda, nil)), Over: over}}
}

// adaptive leaves the first variable free.
func adaptive(lambda float64, over []int) []objective.Part {
	weights := make([]float64, len(over))
	for j := range weights {
		weights[j] = lambda * float64(min(j, 3))
	}
	return []objective.Part{{Term: must(component.WeightedL1(weights, nil)), Over: over}}
}

func groupLasso(lambda float64, over []int) []objective.Part {
	groups := slices.Collect(slices.Chunk(upTo[int](len(over)), 3))
	return []objective.Part{{Term: must(component.GroupL2(lambda, groups)), Over: over}}
}

func sparseGroups(lambda float64, over []int) []objective.Part {
	return append(groupLasso(lambda, over), elasticNet(lambda, over)...)
}

func within(set component.Set, over []int) []objective.Part {
	return []objective.Part{{Term: must(component.SquaredDistance(1, set)), Over: over}}
}

func nonNegative(over []int) []objective.Part {
	return within(must(component.Box(make([]float64, len(over)), slices.Repeat([]float64{0.3}, len(over)))), over)
}

func sumToZero(over []int) []objective.Part {
	return within(must(component.Affine(mat.NewDense(1, len(over), slices.Repeat([]float64{1}, len(over))), []float64{0})), over)
}

func distance(a, b []float64) float64 {
	return floats.Distance(a, b, math.Inf(1)) / (1 + floats.Norm(b, math.Inf(1)))
}

func TestEveryKindOfPathMatchesSeparateFits(t *testing.T) {
	cases := map[string]struct {
		study
		// rounds is the most that the path may take, or 0 where it goes fit by fit.
		rounds int
	}{
		"lasso":              {study{loss: "least_squares", standardize: true}, 4},
		"weighted squares":   {study{loss: "least_squares", weighted: true, terms: elasticNet}, 5},
		"logistic":           {study{loss: "logistic", terms: elasticNet, standardize: true}, 20},
		"nearly separable":   {study{loss: "logistic", rows: 90, columns: 30, signal: 3}, 50},
		"poisson":            {study{loss: "poisson", weighted: true, terms: adaptive}, 25},
		"huber":              {study{loss: "huber"}, 25},
		"gamma":              {study{loss: "gamma"}, 25},
		"negative binomial":  {study{loss: "negative_binomial"}, 25},
		"cox":                {study{loss: "cox", weighted: true, standardize: true}, 25},
		"multinomial":        {study{loss: "multinomial", weighted: true}, 25},
		"groups":             {study{loss: "logistic", terms: groupLasso, standardize: true, correlation: 0.7}, 25},
		"sparse groups":      {study{loss: "least_squares", terms: sparseGroups}, 4},
		"bounds":             {study{loss: "logistic", constraint: nonNegative}, 25},
		"equation":           {study{loss: "logistic", constraint: sumToZero}, 25},
		"equation, squares":  {study{loss: "least_squares", constraint: sumToZero}, 4},
		"sparse":             {study{loss: "logistic", density: 0.3}, 25},
		"many variables":     {study{loss: "logistic", rows: 1500, columns: 210, settings: Settings{Count: 8, Ratio: 0.01}}, 30},
		"wide":               {study{loss: "least_squares", rows: 60, columns: 400, correlation: 0.5}, 30},
		"wide sparse":        {study{loss: "least_squares", rows: 240, columns: 700, density: 0.1, settings: Settings{Ratio: 0.05}}, 30},
		"wide logistic":      {study{loss: "logistic", rows: 60, columns: 400, terms: elasticNet}, 45},
		"wide sparse groups": {study{loss: "poisson", rows: 45, columns: 210, density: 0.2, terms: groupLasso, settings: Settings{Ratio: 0.2}}, 45},
		"wide cox":           {study{loss: "cox", rows: 90, columns: 250, settings: Settings{Ratio: 0.1}}, 45},
		"wide multinomial":   {study{loss: "multinomial", rows: 60, columns: 150, density: 0.4}, 45},
		"quantile":           {study{loss: "quantile", rows: 93, columns: 4, settings: Settings{Count: 4}}, 0},
		"working-set":        {study{loss: "logistic", method: auto.WorkingSet, settings: Settings{Count: 4}}, 0},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			s := c.study
			if s.rows == 0 {
				s.rows, s.columns = 300, 9
			}
			s.settings.FoldColumn = "fold"
			if s.settings.Count == 0 {
				s.settings.Count = 20
			}
			job, ring := s.open(t, s.sites(allRows))
			m, end := runJob(t, job)
			if end.Status != driver.Solved {
				t.Fatalf("ended %s: %s", end.Status, end.Cause)
			}
			rounds := ring.Stats().Rounds
			t.Logf("%d rounds", rounds)
			if c.rounds > 0 && rounds > c.rounds {
				t.Errorf("took %d rounds, want at most %d", rounds, c.rounds)
			}
			values := m.Summary().Values
			s.checkFirst(t, job.Problem, values[0])
			s.checkValue(t, job.Problem, values[len(values)*3/4])
		})
	}
}

// checkFirst checks that the path starts at the least λ that holds the penalised variables at 0.
func (s study) checkFirst(t *testing.T, p *driver.Problem, first Value) {
	t.Helper()
	if above := s.reference(t, p, 1.5*first.Lambda, allRows); distance(first.X, above) > 1e-5 && p.Model.Loss.Traits().Smooth() {
		t.Errorf("the first fit is %v, and the null fit %v", first.X, above)
	}
	if below := s.reference(t, p, 0.999*first.Lambda, allRows); distance(first.X, below) < 1e-7 {
		t.Errorf("the fit is still the null fit below the first λ, %g", first.Lambda)
	}
}

func (s study) checkValue(t *testing.T, p *driver.Problem, v Value) {
	t.Helper()
	if want := s.reference(t, p, v.Lambda, allRows); distance(v.X, want) > 1e-5 {
		t.Errorf("at λ %g the fit is %g from a separate one", v.Lambda, distance(v.X, want))
	}
	var means, shares []float64
	for fold := range 4 {
		training := func(f float64) bool { return f != float64(fold) }
		x := s.reference(t, p, v.Lambda, training)
		all, allWeight := s.total(x, allRows)
		rest, restWeight := s.total(x, training)
		means, shares = append(means, (all-rest)/(allWeight-restWeight)), append(shares, 1-restWeight/allWeight)
	}
	mean := floats.Dot(means, shares)
	floats.AddConst(-mean, means)
	floats.Mul(means, means)
	if got, want := []float64{v.Mean, v.Error}, []float64{mean, math.Sqrt(floats.Dot(means, shares) / 3)}; !(distance(got, want) < 1e-5) {
		t.Errorf("at λ %g the held-out loss and its error are %v, want %v", v.Lambda, got, want)
	}
}

var draws = flag.Int("draws", 8, "how many random paths to fit")

func TestRandomPathsMatchSeparateFits(t *testing.T) {
	losses := []string{"least_squares", "logistic", "poisson", "huber", "gamma", "cox", "multinomial"}
	terms := []func(float64, []int) []objective.Part{lasso, elasticNet, adaptive, groupLasso, sparseGroups}
	constraints := []func([]int) []objective.Part{nil, nil, nil, nonNegative, sumToZero}
	for seed := range uint64(*draws) {
		t.Run(strconv.Itoa(int(seed)), func(t *testing.T) {
			r := rand.New(rand.NewPCG(seed, 1))
			s := study{
				seed: seed, loss: losses[r.IntN(len(losses))], rows: 90 + r.IntN(200), columns: 2 + r.IntN(14),
				density: []float64{0, 0, 0.3}[r.IntN(3)], signal: 0.2 + 2*r.Float64(), correlation: []float64{0, 0.7, 0.99}[r.IntN(3)],
				weighted: r.IntN(2) == 0, standardize: r.IntN(2) == 0, terms: terms[r.IntN(len(terms))],
				constraint: constraints[r.IntN(len(constraints))], settings: Settings{Count: 12, FoldColumn: "fold"},
			}
			job, ring := s.open(t, s.sites(allRows))
			m, err := New(t.Context(), job)
			if err != nil {
				t.Fatal(err)
			}
			end, err := driver.Drive(t.Context(), job.Problem, m)
			if usererr.Is(err) && s.constraint != nil {
				t.Skip("the constraint holds every variable at 0: ", err)
			}
			if err != nil || end.Status != driver.Solved {
				t.Fatalf("%+v ended %s: %s %v", s, end.Status, end.Cause, err)
			}
			t.Logf("%s: %d rounds", s.loss, ring.Stats().Rounds)
			s.checkValue(t, job.Problem, m.Summary().Values[r.IntN(12)])
		})
	}
}

func BenchmarkPath(b *testing.B) {
	for name, s := range map[string]study{
		"squares":       {loss: "least_squares", rows: 50_000, columns: 100, settings: Settings{Folds: 10}},
		"logistic":      {loss: "logistic", rows: 50_000, columns: 100, settings: Settings{Folds: 10}},
		"cox":           {loss: "cox", rows: 20_000, columns: 50, settings: Settings{Folds: 10}},
		"wide":          {loss: "least_squares", rows: 1000, columns: 10_000},
		"wide-logistic": {loss: "logistic", rows: 300, columns: 5000, settings: Settings{Folds: 10}},
	} {
		b.Run(name, func(b *testing.B) {
			s.standardize = true
			sites := s.sites(allRows)
			for b.Loop() {
				job, ring := s.open(b, sites)
				if _, end := runJob(b, job); end.Status != driver.Solved {
					b.Fatal(end.Cause)
				}
				b.ReportMetric(float64(ring.Stats().Rounds), "rounds")
			}
		})
	}
}
