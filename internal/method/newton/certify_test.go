package newton_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/method/newton"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// released is a site that serves only the first release's ops.
type released struct{ round.Handler }

func (r released) Serve(ctx context.Context, call round.Call, point, part []float64) error {
	if call.Op != "newton.expand" && call.Op != "newton.span" {
		return fmt.Errorf("a released worker was asked for %s", call.Op)
	}
	return r.Handler.Serve(ctx, call, point, part)
}

func solveWithReleasedWorkers(tb testing.TB, p driver.Problem, sites []drivertest.Site) fit {
	tb.Helper()
	p.Workers = []driver.Worker{{Site: "site1"}}
	problem, direct := drivertest.Setup(tb, p, sites, driver.Families{
		newton.Prefix: func(h *driver.Holdings) round.Handler { return released{newton.NewSite(h)} },
	})
	f := fit{problem: problem, ring: direct, method: newton.New(problem, direct, newton.Weights{Model: 1, Terms: 1})}
	f.Outcome = must(driver.Drive(tb.Context(), problem, f.method))
	return f
}

var solvers = map[string]func(testing.TB, driver.Problem, []drivertest.Site) fit{"current": solve, "released": solveWithReleasedWorkers}

const farOutRounds = 200

// Beyond its kink or its bend, how far out a target lies changes nothing.
func TestAFarOutTargetGivesTheFitOfANearerOne(t *testing.T) {
	for workers, solve := range solvers {
		for _, loss := range []component.RowLoss{component.Absolute(), must(component.Quantile(0.3)), smoothLosses[3]} {
			for _, weight := range (vector{0, 0.01}) {
				t.Run(fmt.Sprint(workers, "/", loss.Name(), "/", weight), func(t *testing.T) {
					fitWith := func(far float64) vector {
						s := methodtest.Draw(1, loss, 41, 3)
						s.Target[7] = far
						return solve(t, s.Problem(elasticNet(s, weight)...), s.Sites(20)).want(t, driver.Solved, farOutRounds).X
					}
					methodtest.Near(t, fitWith(1e10), fitWith(100), 1e-6)
					methodtest.Near(t, fitWith(-1e15), fitWith(-100), 1e-6)
				})
			}
		}
	}
}

// A row that the other rows' fit classifies rightly has no loss once one of its cells is far enough out.
func TestAFarOutCellOnTheRightSideLeavesTheFitOfTheOtherRows(t *testing.T) {
	for workers, solve := range solvers {
		for _, weight := range (vector{0, 0.01}) {
			t.Run(fmt.Sprint(workers, "/", weight), func(t *testing.T) {
				s := methodtest.Draw(2, component.Logistic(), 60, 3)
				fitWith := func(far float64) vector {
					s.Rows.Row(7)[0], s.Target[7] = far, 1
					return solve(t, s.Problem(elasticNet(s, weight)...), s.Sites(20)).want(t, driver.Solved, farOutRounds).X
				}
				near := fitWith(1e3)
				if near[0] < 0.1 {
					near = fitWith(-1e3)
				}
				methodtest.Near(t, fitWith(math.Copysign(1e12, near[0])), near, 1e-7)
			})
		}
	}
}

func TestAMedianOfZeroIsMetExactly(t *testing.T) {
	for _, solve := range solvers {
		s := methodtest.Draw(1, component.Absolute(), 60, 2).Edited(func(i int, _ vector, target *float64) { *target *= float64(max(0, 1-i%5)) })
		methodtest.Near(t, solve(t, s.Problem(), s.Sites(20)).want(t, driver.Solved, farOutRounds).X, vector{0, 0, 0}, 0)
	}
}

func TestReleasedWorkersStillShowRaysAndAreNamed(t *testing.T) {
	collinear := methodtest.Draw(1, component.LeastSquares(), 20, 3).Edited(func(_ int, row vector, _ *float64) { row[1] = row[0] })
	ties := methodtest.Of(component.Logistic(), vector{0.1, 0}, vector{0.7, 0}, vector{0.7, 1}, vector{3, 1})
	for name, c := range map[string]struct {
		methodtest.Sample
		public []objective.Part
	}{
		"complete": {Sample: separable()}, "one level": {Sample: withEmptyLevel(component.Poisson())}, "ties": {Sample: ties},
		"a slope": {collinear, []objective.Part{collinear.OnFeatures(must(component.Linear(1, vector{1, 0, 0})))}},
	} {
		t.Run(name, func(t *testing.T) {
			got := solveWithReleasedWorkers(t, c.Problem(c.public...), c.Sites(2)).want(t, driver.Unbounded, 2*verdictRounds)
			if _, warnings := got.method.Explain(); len(warnings) != 1 || !strings.Contains(warnings[0], "site1") {
				t.Errorf("the warnings are %q", warnings)
			}
		})
	}
}

// The data is NIST's Wampler1, on which QR gets nine digits and the normal equations six.
func TestLeastSquaresIsRefinedToTheAccuracyOfQR(t *testing.T) {
	var rows []vector
	for i := range 21 {
		x := float64(i)
		rows = append(rows, vector{x, x * x, x * x * x, math.Pow(x, 4), math.Pow(x, 5), 1 + x*(1+x*(1+x*(1+x*(1+x))))})
	}
	s := methodtest.Of(component.LeastSquares(), rows...)
	methodtest.Near(t, solve(t, s.Problem(), s.Sites(7, 14)).want(t, driver.Solved, 4).X, vector{1, 1, 1, 1, 1, 1}, 1e-9)
}

// joint returns a Cox or three-level multinomial model. The first column marks five rows, whose events come first
// or whose level is the last. Unless the fit is to have no minimum, it marks two ordinary rows too.
func joint(name string, separable bool, far float64) (driver.Problem, []drivertest.Site) {
	const rows = 80
	kind, _ := datafit.Find(name)
	random, width := rand.New(rand.NewPCG(1, 2)), 3
	p := driver.Problem{Model: &driver.Model{Loss: must(kind.New(0))}, Variables: objective.Variables{Count: 6, Margins: 2, Intercept: true}}
	if name == "cox" {
		p.Variables, width = objective.Variables{Count: 2}, 2
	}
	a := &matrix.Dense{Rows: rows, Cols: width}
	site := drivertest.Site{Rows: a}
	for i := range rows {
		row, level, time := vector{0, random.NormFloat64(), 1}, float64(i%3), 1+random.Float64()
		if i < 5 {
			row[0], level, time = 1, 2, random.Float64()
		}
		if !separable && (i == 40 || i == 42) {
			row[0] = 1
		}
		if i == 50 {
			row[1] = far
		}
		if name == "cox" {
			level, site.Time = min(1, level), append(site.Time, time)
		}
		a.Data, site.Target = append(a.Data, row[:width]...), append(site.Target, level)
	}
	return p, []drivertest.Site{site}
}

func TestCoxAndMultinomialFitsGetHonestVerdicts(t *testing.T) {
	for _, name := range []string{"cox", "multinomial"} {
		t.Run(name, func(t *testing.T) {
			p, sites := joint(name, true, 1)
			solve(t, p, sites).want(t, driver.Unbounded, verdictRounds)
			p, sites = joint(name, false, 1)
			solve(t, p, sites).want(t, driver.Solved, smoothRounds)
			// A far-out cell's row either drops out or holds its coefficient at 0, however far out it is.
			for _, side := range (vector{1, -1}) {
				p, sites = joint(name, false, side*1e6)
				near := solve(t, p, sites).want(t, driver.Solved, farOutRounds)
				p, sites = joint(name, false, side*1e12)
				methodtest.Near(t, solve(t, p, sites).want(t, driver.Solved, farOutRounds).X, near.X, 1e-3)
			}
		})
	}
}

func TestASaturatedFitOfLargeCountsIsSolved(t *testing.T) {
	for _, unit := range (vector{1, 1e3, 1e6, 1e9}) {
		s := methodtest.Of(component.Poisson(), vector{0, 0, 3 * unit}, vector{1, 0, 17 * unit}, vector{0, 1, 5 * unit})
		got := solve(t, s.Problem(), s.Sites(1)).want(t, driver.Solved, smoothRounds)
		methodtest.Near(t, got.X, vector{math.Log(17.0 / 3), math.Log(5.0 / 3), math.Log(3 * unit)}, 1e-12)
	}
}
