package family_test

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/model/family"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

func anyMethod(string) bool { return true }

func open(t *testing.T, p driver.Problem, sites []drivertest.Site) (*driver.Problem, *round.Direct) {
	t.Helper()
	families := driver.Families{splitting.Family: splitting.NewSite, family.Prefix: family.Site(true)}
	maps.Copy(families, auto.Families)
	return drivertest.Setup(t, p, sites, families)
}

// solve returns no status if the method refuses the problem, which it must do with a fix.
func solve(t *testing.T, method string, problem driver.Problem, sites []drivertest.Site) driver.Outcome {
	t.Helper()
	problem.Settings.Name, problem.Stop.MaxCycles = method, 3000
	build := func(ctx context.Context, p *driver.Problem, r round.Ring) (driver.Method, error) {
		return auto.New(ctx, method, p, r)
	}
	if slices.Contains(splitting.Names, method) {
		problem.Stop.Cycles, problem.Stop.Rule, build = 150, driver.RuleStep, splitting.New
	}
	p, ring := open(t, problem, sites)
	m, err := build(t.Context(), p, ring)
	if refusal := new(usererr.Error); errors.As(err, &refusal) && refusal.Fix != "" {
		return driver.Outcome{}
	}
	outcome := methodtest.Must(driver.Drive(t.Context(), p, methodtest.Must(m, err)))
	outcome.Objective, _, err = driver.Evaluate(t.Context(), p, ring, outcome.X)
	return methodtest.Must(outcome, err)
}

func TestEveryMethodFitsEveryLossWithWeightsAndOffsets(t *testing.T) {
	for _, kind := range datafit.Kinds {
		study := methodtest.NewStudy(2, kind.Default(), 40)
		lasso := study.OnFeatures(methodtest.Must(component.L1(0.01, nil)))
		box := objective.Part{Term: methodtest.In(component.Box([]float64{-0.1}, []float64{0.1})), Over: []int{0}}
		for name, public := range map[string][]objective.Part{"plain": nil, "lasso in a box": {lasso, box}} {
			t.Run(kind.Name+"/"+name, func(t *testing.T) {
				best := solve(t, auto.Newton, study.Problem(public...), study.Sites)
				if best.Status != driver.Solved {
					t.Fatalf("newton ended %s: %s", best.Status, best.Cause)
				}
				for _, method := range slices.Concat(auto.Names, splitting.Names) {
					want, tolerance := driver.Solved, 1e-7
					if slices.Contains(splitting.Names, method) {
						want, tolerance = driver.Completed, 0.02
					}
					got := solve(t, method, study.Problem(public...), study.Sites)
					if got.Status != "" && (got.Status != want || !(math.Abs(got.Objective-best.Objective) <= tolerance*(0.1+math.Abs(best.Objective)))) {
						t.Errorf("%s ended %s at %.10g, and the least is %.10g: %s", method, got.Status, got.Objective, best.Objective, got.Cause)
					}
				}
			})
		}
	}
}

func TestAColumnsOffsetMovesOnlyTheInterceptsOfAMultinomialFit(t *testing.T) {
	const offset, width = 1 << 30, 4
	study := methodtest.NewStudy(2, datafit.Multinomial{}, 40)
	eachRow := func(change func(row []float64)) {
		for _, site := range study.Sites {
			for i := range site.Target {
				change(site.Rows.(*matrix.Dense).Row(i))
			}
		}
	}
	eachRow(func(row []float64) { row[0] = math.Round(8*row[0]) / 8 })
	want := solve(t, auto.Newton, study.Problem(), study.Sites).X
	eachRow(func(row []float64) { row[0] += offset })
	for _, method := range []string{auto.Newton, auto.WorkingSet, auto.ADMM} {
		got := solve(t, method, study.Problem(), study.Sites)
		for _, j := range study.Variables.Intercepts() {
			got.X[j] += offset * got.X[j+1-width]
		}
		methodtest.Near(t, got.X, want, 1e-6)
		if got.Status != driver.Solved {
			t.Errorf("%s ended %s: %s", method, got.Status, got.Cause)
		}
	}
}
