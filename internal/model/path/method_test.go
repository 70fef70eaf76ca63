package path

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func small(loss string) study {
	return study{loss: loss, rows: 150, columns: 6, settings: Settings{Count: 10, FoldColumn: "fold"}}
}

func solved(t *testing.T, s study, sites []*driver.ModelRows) Summary {
	t.Helper()
	job, _ := s.open(t, sites)
	m, end := runJob(t, job)
	if end.Status != driver.Solved {
		t.Fatalf("ended %s: %s", end.Status, end.Cause)
	}
	return m.Summary()
}

func checkSame(t *testing.T, got, want Summary, tolerance float64) {
	t.Helper()
	if len(got.Values) != len(want.Values) {
		t.Fatalf("the path has %d values, want %d", len(got.Values), len(want.Values))
	}
	for l, w := range want.Values {
		g := got.Values[l]
		if !(distance(append(g.X, g.Lambda/w.Lambda, g.Mean, g.Error), append(w.X, 1, w.Mean, w.Error)) <= tolerance) {
			t.Fatalf("value %d is %v, want %v", l, g, w)
		}
	}
}

func TestARunResumesFromTheStateOfAnyCycle(t *testing.T) {
	wide, kinked := small("logistic"), small("quantile")
	wide.rows, wide.columns, kinked.rows, kinked.settings.Count = 45, 250, 63, 2
	for _, s := range []study{small("least_squares"), small("logistic"), wide, kinked} {
		sites := s.sites(allRows)
		want := solved(t, s, sites)
		var state driver.State
		var m *Method
		// Each life is longer than the last, since a new method takes a few rounds to get back to work.
		for life, it := 1, driver.NewIterate(0, nil); math.IsNaN(it.Residual); life++ {
			job, _ := s.open(t, sites)
			m = must(New(t.Context(), job))
			if state != nil {
				if err := m.Restore(state); err != nil {
					t.Fatal(err)
				}
			}
			before, _ := m.Progress()
			for range life {
				it = must(m.Next(t.Context()))
			}
			if after, _ := m.Progress(); after < before || life > 20 {
				t.Fatalf("%s: life %d went from %d fits to %d", s.loss, life, before, after)
			}
			state = m.Save()
		}
		checkSame(t, m.Summary(), want, 1e-5)
	}
}

func TestAStateOfAnotherPathIsRefused(t *testing.T) {
	s := small("least_squares")
	job, _ := s.open(t, s.sites(allRows))
	m, _ := runJob(t, job)
	s.settings.Count++
	job, _ = s.open(t, s.sites(allRows))
	if err := must(New(t.Context(), job)).Restore(m.Save()); err == nil {
		t.Error("the state was taken")
	}
}

func TestDealtFoldsAreEvenAndIgnoreOrderAndStorage(t *testing.T) {
	s := small("logistic")
	s.density = 0.5
	rows := s.generate(0, allRows)
	labels := labelsOf(rows, 7)
	counts := make([]int, 8)
	for _, l := range labels {
		counts[l]++
	}
	if counts[noFold] > 0 || slices.Max(counts[1:])-slices.Min(counts[1:]) > 1 {
		t.Errorf("the folds have %v rows", counts)
	}
	order := rand.New(rand.NewPCG(1, 1)).Perm(len(labels))
	dense := &matrix.Dense{Rows: len(order), Cols: s.columns + 1, Data: make([]float64, len(order)*(s.columns+1))}
	for k, i := range order {
		rows.Matrix.AddRow(dense.Row(k), 1, i)
	}
	if got := labelsOf(&driver.ModelRows{Matrix: dense, Target: gather(rows.Target, order)}, 7); !slices.Equal(got, gather(labels, order)) {
		t.Errorf("shuffled, the rows' folds are %v, want %v", got, gather(labels, order))
	}
}

func TestBadFoldsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(job *Job, rows *driver.ModelRows){
		"fewer than 3 rows":  func(job *Job, rows *driver.ModelRows) { job.LeastRows, rows.Fold[0], rows.Fold[1] = 3, 9, 9 },
		"not a whole number": func(_ *Job, rows *driver.ModelRows) { rows.Fold[0] = 1.5 },
		"makes 1":            func(_ *Job, rows *driver.ModelRows) { clear(rows.Fold) },
		"has no rows":        func(job *Job, _ *driver.ModelRows) { job.Settings = &Settings{Folds: 51} },
		"no term for lambda": func(job *Job, _ *driver.ModelRows) { job.Problem.Public = nil },
	} {
		s := small("least_squares")
		sites := s.sites(allRows)[:1]
		job, _ := s.open(t, sites)
		spoil(&job, sites[0])
		if _, err := New(t.Context(), job); !usererr.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAFoldWithNoMinimumIsNamed(t *testing.T) {
	// In each case only row 2 of the first site, which is in fold 2, keeps a free variable from running away.
	setFirst := func(rows *driver.ModelRows, i int, value float64) { rows.Matrix.(*matrix.Dense).Row(i)[0] = value }
	for _, c := range []struct {
		loss  string
		spoil func(rows *driver.ModelRows, i int, exception bool)
	}{
		{"logistic", func(rows *driver.ModelRows, i int, exception bool) {
			setFirst(rows, i, rows.Target[i]*float64(i%2))
			if exception {
				rows.Target[i] = 0
				setFirst(rows, i, 1)
			}
		}},
		{"cox", func(rows *driver.ModelRows, i int, exception bool) {
			setFirst(rows, i, 1-rows.Target[i])
			if exception {
				rows.Target[i] = 1
				setFirst(rows, i, 1)
			}
		}},
		{"multinomial", func(rows *driver.ModelRows, i int, exception bool) {
			rows.Target[i] = max(1, rows.Target[i])
			if exception {
				rows.Target[i] = 0
			}
		}},
	} {
		s := small(c.loss)
		if c.loss != "multinomial" {
			s.terms = adaptive
		}
		sites := s.sites(allRows)
		for site, rows := range sites {
			for i := range rows.Target {
				c.spoil(rows, i, site == 0 && i == 2)
			}
		}
		job, _ := s.open(t, sites)
		if _, end := runJob(t, job); end.Status != driver.Unbounded || !strings.Contains(end.Cause, "fold 2 held out") {
			t.Errorf("%s ended %s: %s", c.loss, end.Status, end.Cause)
		}
	}
}

func TestAFreeColumnThatAFoldLacksCostsFewRounds(t *testing.T) {
	s := small("poisson")
	s.terms, s.settings.Count = adaptive, 40
	sites := s.sites(allRows)
	for _, rows := range sites {
		for i, fold := range rows.Fold {
			if fold != 2 {
				rows.Matrix.(*matrix.Dense).Row(i)[0] = 0
			}
		}
	}
	job, ring := s.open(t, sites)
	if _, end := runJob(t, job); end.Status != driver.Solved || ring.Stats().Rounds > 60 {
		t.Errorf("ended %s after %d rounds", end.Status, ring.Stats().Rounds)
	}
}

func TestSetsThatExcludeZeroNeedValues(t *testing.T) {
	s := small("least_squares")
	s.constraint = func(over []int) []objective.Part { return within(must(component.Simplex(1)), over) }
	job, _ := s.open(t, s.sites(allRows))
	if _, err := driver.Drive(t.Context(), job.Problem, must(New(t.Context(), job))); !usererr.Is(err) {
		t.Errorf("got %v, want a refusal", err)
	}
	s.settings.Values = []float64{1, 0.1}
	s.checkValue(t, job.Problem, solved(t, s, s.sites(allRows)).Values[1])
}

func TestARidgeStartsNearZero(t *testing.T) {
	for _, loss := range []string{"logistic", "hinge"} {
		s := small(loss)
		s.terms, s.settings = ridge, Settings{Count: 2}
		first := solved(t, s, s.sites(allRows)).Values[0]
		if reach := reachOf(first.X[:s.columns], make([]float64, s.columns), slices.Repeat([]float64{1}, s.columns)); math.Abs(reach/ridgeReach-1) > 0.05 {
			t.Errorf("%s: the largest variable starts at %g", loss, reach)
		}
	}
}

func TestAwkwardColumnsChangeNothing(t *testing.T) {
	for _, loss := range []string{"least_squares", "poisson"} {
		s := small(loss)
		s.standardize = true
		want, sites := solved(t, s, s.sites(allRows)), s.sites(allRows)
		for _, rows := range sites {
			a := rows.Matrix.(*matrix.Dense)
			wider := &matrix.Dense{Rows: a.Rows, Cols: a.Cols + 3}
			for i := range a.Rows {
				row := a.Row(i)
				row[1], row[2] = row[1]*1e-7, row[2]+1e6
				wider.Data = append(append(wider.Data, 0, 0.1, row[0]), row...)
			}
			rows.Matrix = wider
		}
		s.columns += 3
		for l, got := range solved(t, s, sites).Values {
			w := want.Values[l]
			if !(distance([]float64{got.Lambda, got.Mean, got.X[0], got.X[1], got.X[2] + got.X[3]}, []float64{w.Lambda, w.Mean, 0, 0, w.X[0]}) < 1e-6) {
				t.Errorf("%s: value %d is %v, want %v", loss, l, got, w)
			}
		}
	}
}

func TestOffsetsCostAMultinomialPathNoRounds(t *testing.T) {
	s := small("multinomial")
	s.standardize = true
	sites := s.sites(allRows)
	want := solved(t, s, sites)
	for _, rows := range sites {
		for i := range rows.Target {
			rows.Matrix.(*matrix.Dense).Row(i)[0] += 2000
		}
	}
	job, ring := s.open(t, sites)
	m, _ := runJob(t, job)
	last := len(want.Values) - 1
	got := m.Summary().Values[last]
	if rounds := ring.Stats().Rounds; rounds > 25 || math.Abs(got.X[0]-want.Values[last].X[0]) > 1e-5 || math.Abs(got.Mean-want.Values[last].Mean) > 1e-6 {
		t.Errorf("after %d rounds the last value is %v, want %v", rounds, got, want.Values[last])
	}
}

func TestFarOutCellsOnTheRightSideChangeNothing(t *testing.T) {
	for _, far := range []float64{1e6, 1e12} {
		s := small("logistic")
		s.settings = Settings{Values: []float64{0.02, 0.001}}
		at := func(distance float64) []*driver.ModelRows {
			sites := s.sites(allRows)
			for _, rows := range sites {
				for i := range 3 {
					rows.Matrix.(*matrix.Dense).Row(i)[0], rows.Target[i] = distance, 1
				}
			}
			return sites
		}
		want, got := solved(t, s, at(1e3)), solved(t, s, at(far))
		for l, v := range got.Values {
			if distance(v.X, want.Values[l].X) > 1e-6 {
				t.Errorf("with cells of %g, fit %d is %v, want %v", far, l, v.X, want.Values[l].X)
			}
		}
	}
}

func TestAPerfectFitIsCertifiedFromTheRows(t *testing.T) {
	s := small("least_squares")
	s.settings.Ratio = 1e-7
	sites := s.sites(allRows)
	for _, rows := range sites {
		matrix.MulVec(rows.Target, rows.Matrix, []float64{1, 2, 0, 0, 0, 0, 5})
	}
	values := solved(t, s, sites).Values
	// The held-out loss falls like λ², which a difference of Gram matrices would lose.
	a, b := values[len(values)-2], values[len(values)-1]
	if math.Abs(a.Mean*b.Lambda*b.Lambda/(b.Mean*a.Lambda*a.Lambda)-1) > 1e-4 {
		t.Errorf("the last held-out losses are %g and %g", a.Mean, b.Mean)
	}
}

func TestAPolicyThatWithholdsNewtonHolds(t *testing.T) {
	s := small("logistic")
	s.settings.Count = 3
	sites := s.sites(allRows)
	want := solved(t, s, sites)
	s.withholdsNewton = true
	checkSame(t, solved(t, s, sites), want, 1e-4)

	job, _ := s.open(t, sites)
	job.Allowed = func(string) bool { return true }
	_, err := must(New(t.Context(), job)).Next(t.Context())
	if _, atSite := errors.AsType[*round.SiteError](err); !atSite || !strings.Contains(err.Error(), auto.Newton) {
		t.Errorf("asked for newton's sums anyway, the sites said %v", err)
	}
}

func TestMalformedRoundsAreRefused(t *testing.T) {
	for _, loss := range []string{"logistic", "multinomial"} {
		s := small(loss)
		job, ring := s.open(t, s.sites(allRows))
		n := len(must(New(t.Context(), job)).all)
		x := []float64{0.1, 0.2}
		q := &request{n: n, sheets: []sheet{{
			variables: []int{1, n - 1}, spread: []label{0, 2},
			probes: []probe{{1, withScan, [][]float64{x}}}, hessians: []hessianProbe{{1, x, []int{1}}},
		}}}
		args, refused := round.Encode(nil, q.layout), 0
		for at := range args {
			for _, value := range []float64{0, 1, 2, -1, 1e18, math.NaN()} {
				spoilt := slices.Clone(args)
				spoilt[at] = value
				if ring.Sum(t.Context(), round.Call{Op: opSums, Args: spoilt}, make([]float64, q.answerLength())) != nil {
					refused++
				}
			}
		}
		if refused < len(args) {
			t.Errorf("%s: only %d spoilt rounds were refused", loss, refused)
		}
	}
}
