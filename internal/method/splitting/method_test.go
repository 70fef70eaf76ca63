package splitting_test

import (
	"context"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/termtest"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// smoothed has a model at the sites, and public terms of every role.
func smoothed() fixture {
	f := classes(seeded(1), component.Logistic())
	f.Public = append(f.Public, overFeatures(differenced(features, term(component.L1(0.01, nil)))))
	f.Constraint = []objective.Part{overFeatures(box(features, -0.5, 2))}
	return f
}

func TestARestoredRunHasTheSameBits(t *testing.T) {
	const total = 50
	for _, name := range splitting.Names {
		for _, stop := range []driver.Stop{{Cycles: total}, {}} {
			calm, _ := smoothed().with(name).until(stop).method(t)
			saved := map[int]driver.State{}
			for k := 1; k < total; k++ {
				next(t, calm, 1)
				saved[k] = calm.Save()
			}
			want := next(t, calm, 1)
			for _, k := range []int{1, 4, 17, total - 1} {
				var state driver.State
				if err := json.Unmarshal(must(json.Marshal(saved[k])), &state); err != nil {
					t.Fatal(err)
				}
				restored, _ := smoothed().with(name).until(stop).method(t)
				if err := restored.Restore(state); err != nil {
					t.Fatal(err)
				}
				got := next(t, restored, total-k)
				if got.Cycle != total || !slices.Equal(got.X, want.X) || !slices.Equal(got.Average, want.Average) ||
					math.Float64bits(got.Objective) != math.Float64bits(want.Objective) {
					t.Errorf("%s restored at cycle %d of %v ends at %+v, want %+v", name, k, stop, got, want)
				}
			}
		}
	}
}

func TestARunWithDualsAtTheSitesBeginsAgain(t *testing.T) {
	method, _ := denoising(vector{1, 3, 2}, false, 0).with("apfbnsm").method(t)
	if next(t, method, 3); method.Save() != nil {
		t.Error("a state was saved without the sites' duals")
	}
}

func TestAForeignStateIsRefused(t *testing.T) {
	other, _ := heron(seeded(1), 1, 1).with("gfbp").method(t)
	next(t, other, 3)
	for _, state := range []driver.State{nil, other.Save()} {
		if method, _ := smoothed().with("gfbp").method(t); method.Restore(state) == nil {
			t.Errorf("%v was restored", state)
		}
	}
}

// The stop rule's objective rides on the rounds that the method makes anyway.
func TestRoundsInACycle(t *testing.T) {
	for name, want := range map[string]int{
		"gfbp": 1, "ipgm": 1, "nfbp": 1, "backward": 1, "backward-tseng": 2, "backward-primal-dual": 2,
		"pgm": 1, "fista": 1, "inertial-fb": 1, "apfbnsm": 2,
	} {
		method, network := smoothed().with(name, "step", "1").method(t)
		next(t, method, 2)
		before := network.Stats().Rounds
		if it := next(t, method, 10); network.Stats().Rounds-before != 10*want || math.IsNaN(it.Objective) {
			t.Errorf("%s made %d rounds in 10 cycles, want %d; F = %v", name, network.Stats().Rounds-before, 10*want, it.Objective)
		}
	}
}

func TestACycleDoesNotAllocate(t *testing.T) {
	for _, name := range splitting.Names {
		method, _ := smoothed().with(name).method(t)
		next(t, method, 10)
		ctx := t.Context()
		if count := testing.AllocsPerRun(20, func() { must(method.Next(ctx)) }); count > 0 && !termtest.RaceDetector {
			t.Errorf("%s allocates %v times a cycle", name, count)
		}
	}
}

// A long step holds x at the last term's minimiser, cycle after cycle.
func TestAPinnedPointDoesNotSettle(t *testing.T) {
	f := fixture{Problem: variables(1)}
	for _, centre := range []float64{1e-5, 2e-5, 9e-5} {
		f.sites = append(f.sites, holding(term(component.L1(1, vector{centre}))))
	}
	if got := f.with("gfbp").run(t); got.Status != driver.Settled || gap(got.X, vector{2e-5}) > 0.01 {
		t.Errorf("%s at %v, want the median", got.Status, got.X)
	}
}

func TestAnInfeasibleRestDoesNotSettle(t *testing.T) {
	f := fixture{variables(1), []drivertest.Site{holding(term(component.L1(1, nil)))}}
	f.Constraint = []objective.Part{box(1, 0.1, 1)}
	got := f.with("gfbp", "step", "10/k", "penalty", "0.09*k").until(driver.Stop{Rule: driver.RuleStep}).run(t)
	if got.Status != driver.Settled || gap(got.X, vector{0.1}) > 0.05 {
		t.Errorf("%s at %v after %d cycles, want 0.1", got.Status, got.X, got.Cycles)
	}
}

// Each cycle ends at one and the same point, which is far from a set that it has to be in.
func TestARestOutsideASetDoesNotSettle(t *testing.T) {
	distant := must(component.Box(vector{5}, vector{6}))
	pinning := holding(term(component.L1(1e6, nil)))
	private := fixture{variables(1), []drivertest.Site{holding(term(component.Indicator(distant))), pinning}}
	kinked := fixture{variables(1), []drivertest.Site{pinning}}
	kinked.Constraint = []objective.Part{term(component.Distance(1, distant))}
	for _, f := range []fixture{private, kinked} {
		for _, rule := range []driver.Rule{driver.RuleChange, driver.RuleStep} {
			got := f.with("backward", "step", "1/k", "penalty", "k").until(driver.Stop{Rule: rule, MaxCycles: 100}).run(t)
			if got.Status != driver.Limit {
				t.Errorf("%s at %v under the %s rule", got.Status, got.X, rule)
			}
		}
	}
}

func TestAScheduleThatRunsOutEndsTheRun(t *testing.T) {
	f := fixture{variables(1), []drivertest.Site{holding(term(component.Linear(1, vector{1})))}}
	got := f.with("ipgm", "step", "1500-k").until(driver.Stop{Rule: driver.RuleStep}).run(t)
	if got.Status != driver.Limit || got.Cycles != 1499 || !strings.Contains(got.Cause, "step is 0 in cycle 1500") {
		t.Errorf("%s after %d cycles: %s", got.Status, got.Cycles, got.Cause)
	}
}

func TestPrivateSetsThatDoNotMeetEndTheRun(t *testing.T) {
	within := func(lower, upper float64) drivertest.Site {
		return holding(term(component.Indicator(must(component.Box(vector{lower}, vector{upper})))))
	}
	got := fixture{variables(1), []drivertest.Site{within(0, 1), within(2, 3)}}.with("pgm").run(t)
	if got.Status != driver.Limit || !strings.Contains(got.Cause, "admm") {
		t.Errorf("%s: %s", got.Status, got.Cause)
	}
}

func TestABlowUpEndsDiverged(t *testing.T) {
	if got := linear(seeded(1), component.LeastSquares()).with("pgm", "step", "1").run(t); got.Status != driver.Diverged {
		t.Errorf("%s: %s", got.Status, got.Cause)
	}
}

func TestCarryKeepsWhatMeansTheSame(t *testing.T) {
	from := fixture{}.with("nfbp", "step", "1/k", "penalty", "k", "inertia", "1/k").Settings
	for name, want := range map[string][3]string{"nfbp": {"1/k", "k", "1/k"}, "ipgm": {"1/k", "k"}, "fista": {}, "auto": {}} {
		to := splitting.Carry(from, name)
		if got := [3]string{to.Step.Text, to.Penalty.Text, to.Inertia.Text}; to.Name != name || got != want {
			t.Errorf("%s gets %q, want %q", name, got, want)
		}
	}
}

// recorder keeps the rounds that a site serves.
type recorder struct {
	round.Handler
	rounds *[]recordedRound
}

type recordedRound struct {
	call        round.Call
	point, part vector
}

func (r recorder) Serve(ctx context.Context, call round.Call, point, part []float64) error {
	*r.rounds = append(*r.rounds, recordedRound{round.Call{Op: call.Op, Args: slices.Clone(call.Args)}, slices.Clone(point), slices.Clone(part)})
	return r.Handler.Serve(ctx, call, point, part)
}

func TestASiteRefusesRoundsThatAreCutShort(t *testing.T) {
	for _, name := range splitting.Names {
		var rounds []recordedRound
		var site round.Handler
		f := denoising(vector{1, 3, 2}, false, 0).with(name).until(driver.Stop{Cycles: 2, Watched: true})
		p, network := drivertest.Setup(t, f.Problem, f.sites[1:], driver.Families{splitting.Family: func(h *driver.Holdings) round.Handler {
			site = splitting.NewSite(h)
			return recorder{site, &rounds}
		}})
		next(t, must(splitting.New(t.Context(), p, network)), 2)
		for _, r := range rounds {
			if site.Serve(t.Context(), round.Call{Op: r.call.Op, Args: r.call.Args[:1]}, r.point, r.part) == nil {
				t.Errorf("%s: %s was served without its arguments", name, r.call.Op)
			}
			if site.Serve(t.Context(), r.call, r.point, append(r.part, 0)) == nil {
				t.Errorf("%s: %s was served with a total too many", name, r.call.Op)
			}
		}
	}
}
