package newton_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const kinkedRounds = 80

// bestLine tries every line through two rows, since a best one is among them.
func bestLine(s methodtest.Sample, tau float64) (best vector) {
	least := math.Inf(1)
	for i := range s.Target {
		for k := range i {
			rise := (s.Target[i] - s.Target[k]) / (s.Rows.At(i, 0) - s.Rows.At(k, 0))
			line, sum := vector{rise, s.Target[i] - rise*s.Rows.At(i, 0)}, 0.0
			for r, target := range s.Target {
				miss := target - floats.Dot(line, s.Rows.Row(r))
				sum += max(tau*miss, (tau-1)*miss)
			}
			if sum < least {
				best, least = line, sum
			}
		}
	}
	return best
}

func TestQuantileLines(t *testing.T) {
	for tau, loss := range map[float64]component.RowLoss{
		0.5: component.Absolute(), 0.1: must(component.Quantile(0.1)), 0.9: must(component.Quantile(0.9)),
	} {
		for _, unit := range (vector{1, 1e-9, 1e9}) {
			s := methodtest.Draw(1, loss, 41, 1).Edited(func(_ int, _ vector, target *float64) { *target *= unit })
			methodtest.Near(t, solve(t, s.Problem(), s.Sites(1, 20)).want(t, driver.Solved, kinkedRounds).X, bestLine(s, tau), 1e-7)
		}
	}
}

func TestTheWidestMargin(t *testing.T) {
	s := methodtest.Of(component.Hinge(), vector{0, 0, 0}, vector{-3, 1, 0}, vector{2, 2, 1}, vector{5, 1, 1})
	got := solve(t, s.Problem(s.OnFeatures(must(component.SquaredL2(1e-3, nil)))), s.Sites(2))
	methodtest.Near(t, got.want(t, driver.Solved, kinkedRounds).X, vector{0.5, 0.5, -1}, 1e-7)
}

func TestAStartThatFitsTheRowsPerfectlyIsLeft(t *testing.T) {
	s := methodtest.Of(component.Absolute(), vector{1, 2, 2}, vector{-1, -2, -2})
	p := s.Problem(s.OnFeatures(must(component.L1(0.01, nil))))
	p.Start = vector{2, 0, 0}
	if got := solve(t, p, s.Sites(1)).want(t, driver.Solved, kinkedRounds); math.Abs(got.Objective-0.01) > 1e-9 {
		t.Errorf("the objective is %g at %v", got.Objective, got.X)
	}
}

// The intercept is a thousand times the margins here, so its rounding is all that is left of the loss.
func TestAPerfectFitOfFarColumns(t *testing.T) {
	for seed := range uint64(10) {
		s := methodtest.Draw(seed, must(component.Quantile(0.99)), 12, 2).Edited(func(_ int, row vector, target *float64) {
			*target = 3*row[0] - row[1]
			row[0] += 1e4
		})
		methodtest.Near(t, solve(t, s.Problem(), s.Sites(5)).want(t, driver.Solved, 2*kinkedRounds).X, vector{3, -1, -3e4}, 1e-9)
	}
}

// At the answer, 0, the row is on its kink and its dual at the end of its range. The point then
// converges only as the root of the gap.
func TestADegenerateKinkIsMetClosely(t *testing.T) {
	s := methodtest.Of(component.Absolute(), vector{0})
	got := solve(t, s.Problem(objective.Part{Term: must(component.SquaredL2(1, vector{1}))}), s.Sites())
	if got.want(t, driver.Solved, kinkedRounds); math.Abs(got.X[0]) > 1e-6 {
		t.Errorf("got %g, want 0", got.X[0])
	}
}
