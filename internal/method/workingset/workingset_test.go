package workingset_test

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func solve(tb testing.TB, method string, p *driver.Problem, r *round.Direct) driver.Outcome {
	tb.Helper()
	outcome := run(tb, method, p, r)
	tb.Logf("%s took %d cycles and %d rounds", method, outcome.Cycles, r.Stats().Rounds)
	if outcome.Status != driver.Solved {
		tb.Fatalf("%s ended %s with residual %g: %s", method, outcome.Status, outcome.Residual, outcome.Cause)
	}
	return outcome
}

func (f fit) solve(tb testing.TB, method string, sites int) driver.Outcome {
	tb.Helper()
	p, r := f.setup(tb, sites)
	return solve(tb, method, p, r)
}

func sameObjective(t *testing.T, got, want driver.Outcome) {
	t.Helper()
	if !(math.Abs(got.Objective-want.Objective) <= 2e-8*math.Abs(want.Objective)) {
		t.Errorf("the objective is %.12g, want %.12g", got.Objective, want.Objective)
	}
}

// violation returns the largest breach of an elastic net's optimality conditions, relative to its parts.
func (f fit) violation(x, scale []float64) (worst float64) {
	rows, n := f.rows.Dims()
	margins, slopes := make([]float64, rows), make([]float64, rows)
	matrix.MulVec(margins, f.rows, x)
	f.loss.(datafit.RowLoss).Evaluate(nil, slopes, nil, margins, f.target)
	for j, t := range x {
		l1, l2 := f.l1*scale[j], f.l2*scale[j]*scale[j]
		if j == n-1 {
			l1, l2 = 0, 0
		}
		pull, size := l2*t, l1+math.Abs(l2*t)
		for i, slope := range slopes {
			share := slope * f.rows.At(i, j) / float64(rows)
			pull, size = pull+share, size+math.Abs(share)
		}
		left := math.Abs(pull) - l1
		if t != 0 {
			left = math.Abs(pull + math.Copysign(l1, t))
		}
		if left > 0 {
			worst = max(worst, left/size)
		}
	}
	return worst
}

func TestSmoothFitsMeetTheOptimalityConditions(t *testing.T) {
	for name, f := range map[string]fit{
		"lasso":                 {sample: draw(squares, dense(40, 900, nil)), l1: 0.1},
		"lasso, tiny weight":    {sample: draw(squares, dense(40, 900, correlated)), l1: 1e-4},
		"lasso, raw units":      {sample: draw(squares, dense(40, 900, badlyScaled)), l1: 10},
		"lasso, degenerate":     {sample: draw(squares, dense(40, 900, degenerate)), l1: 0.05},
		"ridge":                 {sample: draw(squares, dense(40, 900, correlated)), l2: 0.1},
		"ridge, raw units":      {sample: draw(squares, dense(40, 900, badlyScaled)), l2: 100},
		"ridge logistic":        {sample: draw(logistic, dense(40, 900, badlyScaled)), l2: 0.1},
		"standardized logistic": {sample: draw(logistic, dense(40, 900, badlyScaled)), l1: 0.01, l2: 0.01, standardize: true},
		"poisson":               {sample: draw(poisson, dense(40, 900, correlated)), l1: 0.1},
		"huber":                 {sample: draw(huber, dense(40, 900, correlated)), l1: 0.02},
		"sparse logistic":       {sample: draw(logistic, sparse(1200, 2500, 12, 1)), l1: 1e-4},
		"words":                 {sample: draw(logistic, sparse(1200, 2500, 12, 4)), l1: 1e-5, l2: 1e-4},
		"tall, no penalty":      {sample: draw(poisson, sparse(1200, 100, 5, 1))},
	} {
		t.Run(name, func(t *testing.T) {
			p, r := f.setup(t, 3)
			x, scale := solve(t, auto.WorkingSet, p, r).X, slices.Repeat([]float64{1}, p.Variables.Count)
			if f.standardize {
				scale = p.Model.Scale()
			}
			if violation := f.violation(x, scale); !(violation <= 1e-7) {
				t.Errorf("the optimality conditions fail by %g", violation)
			}
		})
	}
}

func TestAgreesWithNewton(t *testing.T) {
	const features = 60
	few, many := dense(25, features, correlated), sparse(150, features, 6, 2)
	groups := objective.Part{Term: must(component.GroupL2(0.05, slices.Collect(slices.Chunk(first(features), 4))))}
	fused := objective.Part{Term: must(component.L1(0.1, nil)), Transform: transform.Difference([]int{features})}
	rough := objective.Part{Term: must(component.SquaredL2(1, nil)), Transform: transform.Difference([]int{features})}
	box := mustSet(component.Box(make([]float64, features), slices.Repeat([]float64{0.2}, features)))
	zeroSum := mustSet(component.Hyperplane(slices.Repeat([]float64{1}, features), 0))
	for name, f := range map[string]fit{
		"svm":                 {sample: draw(hinge, few), l2: 0.1},
		"sparse svm":          {sample: draw(hinge, many), l2: 0.01},
		"l1 svm":              {sample: draw(hinge, dense(25, 150, nil)), l1: 0.05},
		"quantile lasso":      {sample: draw(quantile, dense(25, 150, badlyScaled)), l1: 0.05, standardize: true},
		"median elastic net":  {sample: draw(absolute, many), l1: 0.005, l2: 0.01},
		"median in a box":     {sample: draw(absolute, few), set: box},
		"box":                 {sample: draw(logistic, few), set: box},
		"sparse group lasso":  {sample: draw(logistic, few), l1: 0.01, others: []objective.Part{groups}},
		"standardized groups": {sample: draw(squares, dense(25, features, badlyScaled)), standardize: true, others: []objective.Part{groups}},
		"grouped svm":         {sample: draw(hinge, few), l2: 0.01, others: []objective.Part{groups}},
		"fused lasso":         {sample: draw(squares, few), l1: 0.1, others: []objective.Part{fused}},
		"smooth differences":  {sample: draw(squares, few), l1: 0.1, others: []objective.Part{rough}},
		"zero-sum lasso":      {sample: draw(squares, few), l1: 0.1, set: zeroSum},
		"simplex":             {sample: draw(huber, few), set: mustSet(component.Simplex(1))},
		"ball":                {sample: draw(poisson, many), set: mustSet(component.Ball(nil, 0.5))},
	} {
		t.Run(name, func(t *testing.T) {
			sameObjective(t, f.solve(t, auto.WorkingSet, 3), f.solve(t, auto.Newton, 1))
		})
	}
}

func TestPrivateTermsOverSomeVariables(t *testing.T) {
	const n = 40
	problem := func() (*driver.Problem, *round.Direct) {
		r := termtest.NewRandom(1)
		backwards := first(n)[10:]
		slices.Reverse(backwards)
		return drivertest.Setup(t, driver.Problem{
			Variables: objective.Variables{Count: n}, Public: []objective.Part{{Term: must(component.L1(0.5, nil))}},
		}, []drivertest.Site{
			{Terms: []objective.Part{{Term: must(component.Loss(1, squares, r.Matrix(12, n), r.Vector(12, 3)))}}},
			{Terms: []objective.Part{{Term: must(component.Loss(2, quantile, r.Matrix(9, n-10), r.Vector(9, 3))), Over: backwards}}},
			{Terms: []objective.Part{{Term: must(component.SquaredL2(0.3, r.Vector(5, 2))), Over: first(5)}}},
		}, auto.Families)
	}
	p, r := problem()
	got := solve(t, auto.WorkingSet, p, r)
	p, r = problem()
	sameObjective(t, got, solve(t, auto.Newton, p, r))
}

func TestPerfectFitsAreSolved(t *testing.T) {
	for _, loss := range []component.RowLoss{squares, huber, absolute, hinge} {
		t.Run(loss.Name(), func(t *testing.T) {
			if outcome := (fit{sample: draw(loss, dense(20, 300, nil))}).solve(t, auto.WorkingSet, 2); !(outcome.Objective <= 1e-11) {
				t.Errorf("a loss of %g is left", outcome.Objective)
			}
		})
	}
}

func TestProblemsWithNoMinimiserAreUnbounded(t *testing.T) {
	// Rows of class 1 have column 0 at least as large as column 1, and the others have them equal.
	hidden := draw(logistic, dense(300, 20, nil))
	for i, class := range hidden.target {
		row := hidden.rows.(*matrix.Dense).Row(i)
		if row[0] = row[1]; class == 1 && i%10 == 0 {
			row[0]++
		}
	}
	emptyColumn := objective.Part{Term: must(component.Linear(1, []float64{1})), Over: []int{20}}
	for name, c := range map[string]struct {
		fit
		cause string
	}{
		"wide":           {fit{sample: draw(logistic, dense(30, 400, badlyScaled))}, "separable"},
		"one rare word":  {fit{sample: draw(logistic, sparse(1500, 400, 2, 4))}, "separable"},
		"in part":        {fit{sample: hidden}, "separable"},
		"a linear slope": {fit{sample: draw(squares, dense(30, 400, degenerate)), l1: 0.1, others: []objective.Part{emptyColumn}}, "along x21"},
	} {
		t.Run(name, func(t *testing.T) {
			p, r := c.setup(t, 2)
			if outcome := run(t, auto.WorkingSet, p, r); outcome.Status != driver.Unbounded || !strings.Contains(outcome.Cause, c.cause) {
				t.Errorf("it ended %s: %s", outcome.Status, outcome.Cause)
			}
		})
	}
}

func TestAToleranceBelowRoundingEndsAtALimit(t *testing.T) {
	for _, loss := range []component.RowLoss{logistic, quantile} {
		p, r := fit{sample: draw(loss, dense(20, 400, nil)), l1: 0.05}.setup(t, 2)
		p.Stop.Tolerance = 1e-30
		if outcome := run(t, auto.WorkingSet, p, r); !strings.Contains(outcome.Cause, "stopped falling") || !(outcome.Residual < 1e-8) {
			t.Errorf("%s ended %s with residual %g: %s", loss.Name(), outcome.Status, outcome.Residual, outcome.Cause)
		}
	}
}

func TestTheSplitOfTheRowsDoesNotMatter(t *testing.T) {
	f := fit{sample: draw(logistic, sparse(300, 1500, 10, 2)), l1: 1e-3, l2: 1e-3}
	termtest.Near(t, "the answer of seven sites", f.solve(t, auto.WorkingSet, 7).X, f.solve(t, auto.WorkingSet, 1).X, 1e-7)
}

func TestARunGoesOnWithNewSites(t *testing.T) {
	for _, loss := range []component.RowLoss{logistic, hinge} {
		f := fit{sample: draw(loss, dense(30, 500, nil)), l1: 0.02}
		calm := f.solve(t, auto.WorkingSet, 3)
		for _, cycles := range []int{1, calm.Cycles - 1} {
			p, r := f.setup(t, 3)
			m := start(t, auto.WorkingSet, p, r)
			var last driver.Iterate
			for range cycles {
				last = termtest.Must(m.Next(t.Context()))
			}
			p, r = f.setup(t, 3)
			stepping, resumed := driver.NewDriver(p), start(t, auto.WorkingSet, p, r)
			if err := stepping.Resume(resumed, driver.Snapshot{Last: last, State: m.Save()}); err != nil {
				t.Fatal(err)
			}
			outcome := termtest.Must(stepping.Run(t.Context(), resumed))
			if sameObjective(t, outcome, calm); outcome.Status != driver.Solved || outcome.Cycles <= cycles {
				t.Errorf("%s, resumed after %d cycles, ended %s after %d", loss.Name(), cycles, outcome.Status, outcome.Cycles)
			}
		}
	}
}

// gauge is a ring that notes its longest total.
type gauge struct {
	round.Ring
	longest int
}

func (g *gauge) Sum(ctx context.Context, call round.Call, total []float64) error {
	g.longest = max(g.longest, len(total))
	return g.Ring.Sum(ctx, call, total)
}

func TestAutoChoosesItForManyVariables(t *testing.T) {
	const features = 30_000
	for _, loss := range []component.RowLoss{logistic, hinge} {
		p, r := fit{sample: draw(loss, sparse(200, features, 10, 4)), l1: 0.01}.setup(t, 2)
		name, reason, err := auto.Choose(p, func(string) bool { return true })
		if name != auto.WorkingSet || !strings.Contains(reason, "variables") {
			t.Fatalf("auto chose %q, as %s; error %v", name, reason, err)
		}
		g := &gauge{Ring: r}
		if outcome := run(t, name, p, g); outcome.Status != driver.Solved || g.longest > 8*features {
			t.Errorf("%s ended %s, with totals of up to %d numbers", loss.Name(), outcome.Status, g.longest)
		}
	}
}

func TestASiteRefusesMalformedRounds(t *testing.T) {
	const n = 4
	scan := func(width float64) []float64 {
		return round.Encode([]float64{width, 0, 0}, (&certificate.Proposal{X: make([]float64, n)}).Layout(n))
	}
	_, r := fit{sample: draw(hinge, dense(5, n-1, nil))}.setup(t, 1)
	for _, c := range []struct {
		op     string
		args   []float64
		total  int
		served bool
	}{
		{"step", []float64{1, 0, 1, 0, 1}, 2, false},
		{"scan", []float64{1, 1, 0}, 8 + 3*n, false},
		{"scan", scan(0), 8 + 3*n, false},
		{"scan", scan(1), 8 + 3*n, true},
		{"products", []float64{1}, 1, false},
		{"step", []float64{1, 0, 0, 1}, 2, false},
		{"step", []float64{1, 0, 1, n, 1}, 2, false},
		{"step", []float64{2, 0, 1, 1, 1, 0, 0}, 3, false},
		{"step", []float64{1, 0, 1, math.NaN(), 1}, 2, false},
		{"step", []float64{2, 0, 1, 0, 2, 0, 0}, 3, true},
		{"step", []float64{2, 0, 0, 1, 1}, 4, false},
		{"products", []float64{1, 1, 1}, 3, false},
		{"products", []float64{1, 1}, 2, true},
		{"guess", nil, 0, false},
	} {
		if err := r.Sum(t.Context(), round.Call{Op: "wide." + c.op, Args: c.args}, make([]float64, c.total)); (err == nil) != c.served {
			t.Errorf("%s of %v: error %v", c.op, c.args, err)
		}
	}
}

// BenchmarkSparseLogistic fits 100,000 rows of 50 entries on 50,000 variables at 4 sites, by direct calls.
func BenchmarkSparseLogistic(b *testing.B) {
	s := draw(logistic, sparse(100_000, 50_000, 50, 1))
	for name, weight := range map[string]float64{"strong": 1e-4, "weak": 1e-5} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				p, r := fit{sample: s, l1: weight}.setup(b, 4)
				x := solve(b, auto.WorkingSet, p, r).X
				b.ReportMetric(float64(r.Stats().Rounds), "rounds")
				b.ReportMetric(float64(floats.Count(func(v float64) bool { return v != 0 }, x)), "non-zeros")
			}
		})
	}
}
