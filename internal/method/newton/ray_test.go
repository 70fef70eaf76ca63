package newton_test

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const verdictRounds = 30

func separable() methodtest.Sample {
	return methodtest.Draw(1, component.Logistic(), 100, 3).Edited(func(_ int, row vector, class *float64) {
		*class = max(0, math.Copysign(1, row[0]-row[1]))
	})
}

// withEmptyLevel makes the second column mark three rows whose target is 0.
func withEmptyLevel(loss component.RowLoss) methodtest.Sample {
	return methodtest.Draw(1, loss, 100, 3).Edited(func(i int, row vector, target *float64) {
		if row[1] = 0; i < 3 {
			row[1], *target = 1, 0
		}
	})
}

func TestSeparableRowsAreUnbounded(t *testing.T) {
	for name, c := range map[string]struct {
		methodtest.Sample
		says string
	}{
		"complete":  {separable(), "the classes are separable by x"},
		"offset":    {separable().Edited(func(_ int, row vector, _ *float64) { row[0] = 1e3*row[0] + 1e7 }), "separable"},
		"one level": {withEmptyLevel(component.Logistic()), "separable by x2:"},
		"no counts": {withEmptyLevel(component.Poisson()), "count of 0 are separable from the rest by x2:"},
		"ties":      {methodtest.Of(component.Logistic(), vector{1, 0}, vector{2, 0}, vector{2, 1}, vector{3, 1}), "separable by x1:"},
		"one class": {methodtest.Of(component.Logistic(), vector{1, 1}, vector{2, 1}, vector{4, 1}), "the same target"},
	} {
		t.Run(name, func(t *testing.T) {
			got := solve(t, c.Problem(), c.Sites(2)).want(t, driver.Unbounded, verdictRounds)
			if !strings.Contains(got.Cause, c.says) || !strings.Contains(got.Cause, "squared_l2") {
				t.Error(got.Cause)
			}
		})
	}
}

func TestNearlySeparableRowsAreSolved(t *testing.T) {
	s := methodtest.Of(component.Logistic(), vector{-2, 0}, vector{-1, 0}, vector{1e-4, 0}, vector{-1e-4, 1}, vector{1, 1}, vector{3, 1})
	checkElasticNet(t, s, solve(t, s.Problem(), s.Sites(3)).want(t, driver.Solved, smoothRounds).X, 0)
}

func TestOnlyATermOnTheSeparatingColumnsBoundsThem(t *testing.T) {
	s := separable()
	checkElasticNet(t, s, solve(t, s.Problem(elasticNet(s, 1e-7)...), s.Sites(50)).want(t, driver.Solved, smoothRounds).X, 1e-7)
	boxed := solve(t, s.Problem(s.OnFeatures(methodtest.In(component.Box(vector{-20, -20, -20}, vector{20, 20, 20})))), s.Sites(50))
	if boxed.want(t, driver.Solved, smoothRounds); floats.Norm(boxed.X[:3], math.Inf(1)) != 20 {
		t.Errorf("%v is not on the box", boxed.X)
	}
	solve(t, s.Problem(objective.Part{Term: must(component.L1(0.1, nil)), Over: []int{2}}), s.Sites(50)).want(t, driver.Unbounded, verdictRounds)
}

// A singular quadratic leaves a line free. On it a linear term pulls against a smoothed distance,
// so the problem is unbounded exactly when the pull is above 1. Far out, the quadratic is all rounding.
func TestAPullAlongAFlatDirection(t *testing.T) {
	for seed := range uint64(40) {
		random := rand.New(rand.NewPCG(seed, 0))
		unit, pull := math.Pow(1e3, float64(seed%3)-1), vector{0.5, 2}[seed%2]
		line, centre := make(vector, 3), make(vector, 3)
		for j := range line {
			line[j], centre[j] = random.NormFloat64(), unit*random.NormFloat64()
		}
		floats.Scale(1/floats.Norm(line, 2), line)
		across := mat.NewSymDense(3, vector{1, 0, 0, 0, 1, 0, 0, 0, 1})
		across.SymRankOne(across, -1, mat.NewVecDense(3, line))
		p := driver.Problem{Variables: objective.Variables{Count: 3}, Public: []objective.Part{{Term: must(component.Quadratic(1, across, nil))}}}
		site := drivertest.Site{Terms: []objective.Part{
			{Term: must(component.Linear(pull*unit, line))},
			{Term: must(component.Envelope(0.1, must(component.L2(unit, centre))))},
		}}
		want := driver.Solved
		if pull > 1 {
			want = driver.Unbounded
		}
		if got := solve(t, p, []drivertest.Site{site}); got.Status != want {
			t.Errorf("seed %d: %s at %v: %s", seed, got.Status, got.X, got.Cause)
		}
	}
}

// Each sparse column marks a few rows, so some rows are separable and others are not. The steps then
// overshoot on the latter, and never point along a ray by themselves.
func TestRareLevelsAreUnbounded(t *testing.T) {
	for seed := range uint64(10) {
		for _, loss := range []component.RowLoss{component.Logistic(), component.Poisson()} {
			random := rand.New(rand.NewPCG(seed, 1))
			s := methodtest.Draw(seed, loss, 200, 30).Edited(func(i int, row vector, target *float64) {
				for j := range row[:30] {
					row[j] = math.Floor(random.Float64() * (1 + 1/float64(1+2*j)))
				}
				if row[1] = row[0]; i < 2 {
					row[0], row[1], *target = 1, 0, 0
				}
			})
			solve(t, s.Problem(), s.Sites(70)).want(t, driver.Unbounded, smoothRounds)
			roomy := objective.Part{Term: must(component.SquaredDistance(1, must(component.Ball(nil, 100)))), Over: []int{2, 3}}
			solve(t, s.Problem(roomy), s.Sites(70)).want(t, driver.Unbounded, smoothRounds)
		}
	}
}

func TestARayMayRunAlongALevelLineOfATerm(t *testing.T) {
	line := must(component.Hyperplane(vector{0.3, 0.3, 0.7}, 1))
	s := separable()
	for _, term := range []component.Term{must(component.Distance(0.1, line)), must(component.SquaredDistance(0.1, line))} {
		solve(t, s.Problem(s.OnFeatures(term)), s.Sites(50)).want(t, driver.Unbounded, verdictRounds)
	}
}

// Far out these losses have a slope of at most 1, and no direction is free of curvature or of kinks.
func TestAPullAgainstAStraightLoss(t *testing.T) {
	for _, loss := range []component.RowLoss{component.Absolute(), must(component.Huber(1)), component.Logistic()} {
		s := methodtest.Of(loss, vector{1, 0}, vector{-1, 0}, vector{1, 1}, vector{-1, 1})
		for pull, want := range map[float64]driver.Status{0.4: driver.Solved, 1.01: driver.Unbounded} {
			linear := s.OnFeatures(must(component.Linear(pull, vector{1})))
			solve(t, s.Problem(linear), s.Sites(2)).want(t, want, kinkedRounds)
			sites := s.Sites(2)
			sites[0].Terms = append(sites[0].Terms, linear)
			solve(t, s.Problem(s.OnFeatures(must(component.L1(0.001, nil)))), sites).want(t, want, kinkedRounds)
		}
	}
}

func TestAFaintPullAlongCollinearColumns(t *testing.T) {
	for _, unit := range (vector{1e-4, 1, 1e4}) {
		s := methodtest.Draw(1, component.LeastSquares(), 20, 3).Edited(func(_ int, row vector, target *float64) {
			row[1], *target = 3.7, unit**target
		})
		pull := s.OnFeatures(must(component.Linear(1e-7*unit, vector{1, 1, 1})))
		solve(t, s.Problem(pull), s.Sites(5)).want(t, driver.Unbounded, verdictRounds)
	}
}
