package driver

import (
	"context"
	"math"
	"testing"
)

// scripted is a method in one variable whose iterates a test writes.
type scripted struct {
	cycle int
	write func(k float64, it *Iterate)
}

func (s *scripted) Next(context.Context) (Iterate, error) {
	s.cycle++
	it := NewIterate(s.cycle, make([]float64, 1))
	it.Objective, it.ConstraintValue = 1, 0
	s.write(float64(s.cycle), &it)
	return it, nil
}

func (*scripted) Save() State         { return nil }
func (*scripted) Restore(State) error { return nil }

func TestHowRunsEnd(t *testing.T) {
	halving := func(k float64, it *Iterate) { it.X[0] = math.Pow(2, -k) }
	for name, c := range map[string]struct {
		stop   Stop
		write  func(k float64, it *Iterate)
		status Status
		cycles int
		x      float64
	}{
		"a count of cycles has no rule": {Stop{Cycles: 40}, func(float64, *Iterate) {}, Completed, 40, 0},
		"a step rule settles":           {Stop{Rule: RuleStep, Tolerance: 0.1}, halving, Settled, 4, 0.0625},
		"unknown residuals never solve": {Stop{Rule: RuleResidual, MaxCycles: 2}, halving, Limit, 2, 0.25},
		"both residuals must be small": {Stop{Rule: RuleResidual, Tolerance: 0.1}, func(k float64, it *Iterate) {
			it.Residual, it.ConstraintResidual = 0, 1/k
		}, Solved, 10, 0},
		"an infeasible point does not settle": {Stop{}, func(k float64, it *Iterate) { it.Violation = 0.1 / k }, Settled, 5, 0},
		"a limit returns the best point": {Stop{Rule: RuleResidual, MaxCycles: 5}, func(k float64, it *Iterate) {
			it.X[0], it.Residual, it.ConstraintResidual = k, 1+math.Abs(k-3), 0
		}, Limit, 5, 3},
		"overflow diverges":        {Stop{}, func(k float64, it *Iterate) { it.X[0] = math.Pow(1e100, k) }, Diverged, 2, 1e100},
		"growth to the end does":   {Stop{Cycles: 20}, func(k float64, it *Iterate) { it.X[0] = math.Pow(10, k) }, Diverged, 20, 10},
		"a verdict beats the rule": {Stop{}, func(_ float64, it *Iterate) { it.Verdict = Unbounded }, Unbounded, 1, 0},
	} {
		t.Run(name, func(t *testing.T) {
			p := &Problem{Start: []float64{0}, Stop: c.stop.WithDefaults(false)}
			got, err := Drive(t.Context(), p, &scripted{write: c.write})
			if err != nil || got.Status != c.status || got.Cycles != c.cycles || got.X[0] != c.x {
				t.Errorf("%s after %d cycles at %v, error %v; want %s after %d at %v", got.Status, got.Cycles, got.X, err, c.status, c.cycles, c.x)
			}
		})
	}
}

func TestRulesDivideByTheOlderValue(t *testing.T) {
	older, newer := Iterate{X: []float64{3, 4}, Objective: 4}, Iterate{X: []float64{3, 7}, Objective: 1}
	for rule, want := range map[Rule]float64{RuleChange: 0.6, RuleRelative: 0.75, RuleObjective: 0.75, RuleStep: 3} {
		if got := rule.measure(older, newer, measureMovement(older.X, newer.X)); got != want {
			t.Errorf("%s measures %v, want %v", rule, got, want)
		}
	}
}
