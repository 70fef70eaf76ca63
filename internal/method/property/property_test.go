package property

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
)

var (
	draws     = flag.Uint64("draws", 400, "how many problems to draw")
	firstSeed = flag.Uint64("seed", 1, "the first problem's seed")
	method    = flag.String("method", driver.Auto, "the method that solves them")
)

// maxCycles turns a problem that would take long into one that was not solved.
const maxCycles = 3000

// run is how a problem was solved.
type run struct {
	driver.Outcome
	method string
	rounds int
	// refined returns the point that the same run reaches with a far tighter tolerance.
	refined func() vector
}

// solve deals the rows out among the sites, in one of many ways, and solves the problem as a job does.
func (p *drawn) solve(t *testing.T, deal uint64) run {
	t.Helper()
	r := p.solveWithin(t, deal, 1e-8)
	r.refined = func() vector { return p.solveWithin(t, deal, 1e-12).X }
	return r
}

func (p *drawn) solveWithin(t *testing.T, deal uint64, tolerance float64) run {
	t.Helper()
	sites := make([]drivertest.Site, len(p.private))
	for i := range sites {
		sites[i].Terms = p.private[i]
	}
	if p.rows != nil {
		p.deal(sites, rand.New(rand.NewPCG(p.seed, deal)))
	}
	p.problem.Stop = driver.Stop{MaxCycles: maxCycles, Tolerance: tolerance}
	problem, network := drivertest.Setup(t, p.problem, sites, auto.Families)
	var m driver.Method
	var err error
	name, anything := *method, func(string) bool { return true }
	if name != driver.Auto {
		m, err = auto.New(t.Context(), name, problem, network)
	} else if name, _, err = auto.Choose(problem, anything); err == nil {
		m, err = auto.NewAuto(t.Context(), name, problem, network, anything)
	}
	if err != nil {
		return run{Outcome: driver.Outcome{Status: "refused", Cause: err.Error()}, method: name}
	}
	stepping := driver.NewDriver(problem)
	if *draws == 1 {
		stepping.Cycled = func(it driver.Iterate, _ float64) error {
			t.Logf("cycle %d: residuals %.1e and %.1e, objective %.12g", it.Cycle, it.Residual, it.ConstraintResidual, it.Objective)
			return nil
		}
	}
	outcome, err := stepping.Run(t.Context(), m)
	if err != nil {
		t.Fatalf("%v\n%v", err, p)
	}
	if named, ok := m.(interface{ Name() string }); ok && named.Name() != name {
		name += ", then " + named.Name()
	}
	return run{Outcome: outcome, method: name, rounds: network.Stats().Rounds}
}

func (p *drawn) deal(sites []drivertest.Site, dealer *rand.Rand) {
	held, holders := make([]matrix.Dense, len(sites)), 1+dealer.IntN(len(sites))
	for _, i := range dealer.Perm(len(p.target)) {
		s := dealer.IntN(holders)
		held[s] = matrix.Dense{Rows: held[s].Rows + 1, Cols: len(p.unit), Data: append(held[s].Data, p.rows.RawRowView(i)...)}
		sites[s].Rows, sites[s].Target = &held[s], append(sites[s].Target, p.target[i])
	}
}

// Every drawn problem has a solution. So any `solved` must be one, and no other verdict is true.
func TestSolvedMeansOptimal(t *testing.T) {
	solved, rounds := 0, map[string][]int{}
	for seed := *firstSeed; seed < *firstSeed+*draws; seed++ {
		p := draw(seed)
		r := p.solve(t, 2)
		switch r.Status {
		case driver.Solved:
			solved++
			rounds[r.method] = append(rounds[r.method], r.rounds)
			p.confirm(t, r)
		case driver.Infeasible, driver.Unbounded:
			t.Errorf("seed %d: %s called a problem with a solution %s: %s\n%v", seed, r.method, r.Status, r.Cause, p)
		default:
			t.Logf("seed %d: %s ended %s after %d cycles, at residuals %.1e and %.1e: %s\n%v",
				seed, r.method, r.Status, r.Cycles, r.Residual, r.ConstraintResidual, r.Cause, p)
		}
	}
	for name, counts := range rounds {
		slices.Sort(counts)
		share := func(percent int) int { return counts[(len(counts)-1)*percent/100] }
		t.Logf("%s solved %d: rounds median %d, 90%% %d, 99%% %d", name, len(counts), share(50), share(90), share(99))
	}
	if t.Logf("solved %d of %d", solved, *draws); float64(solved) < 0.98*float64(*draws) {
		t.Error("fewer than 98% were solved")
	}
}

// confirm fails the test unless the run's point is optimal and its objective true.
func (p *drawn) confirm(t *testing.T, r run) {
	t.Helper()
	objective, err := verify(p.terms, r.X, p.unit)
	if errors.Is(err, errNotStationary) {
		// Where a slope turns sharply, as near a norm's kink, a point right to nine digits can have a large one.
		// Such a point passes only if one that does meet the conditions is next to it.
		if witness := r.refined(); p.distance(r.X, witness) <= nearness/3 {
			t.Logf("seed %d: %s needed a witness, %.1e away", p.seed, r.method, p.distance(r.X, witness))
			objective, err = verify(p.terms, witness, p.unit)
		}
	}
	if err != nil {
		t.Errorf("seed %d: %s said solved at residual %.1e, but %v\n%v\nx = %v", p.seed, r.method, r.Residual, err, p, r.X)
	} else if math.Abs(r.Objective-objective) > 1e-6*(math.Abs(objective)+p.energy) {
		t.Errorf("seed %d: %s reported the objective %g at a point where it is %g\n%v", p.seed, r.method, r.Objective, objective, p)
	}
}

// distance returns how far apart two points are, relative to the first one's entries and their units.
func (p *drawn) distance(a, b vector) float64 {
	return norm(floats.DivTo(make(vector, len(a)), plus(a, -1, b), plus(p.unit, 1, magnitudes(a))))
}

func TestDealingTheRowsDifferentlyKeepsTheAnswer(t *testing.T) {
	compared := 0
	for seed := *firstSeed; seed < *firstSeed+*draws/2; seed++ {
		one, other := draw(seed), draw(seed)
		if one.rows == nil {
			continue
		}
		other.private = append(other.private, nil, nil)
		a, b := one.solve(t, 3), other.solve(t, 4)
		if a.Status != driver.Solved || b.Status != driver.Solved {
			continue
		}
		compared++
		// A problem may have many solutions, but then all between them are solutions too.
		between := b
		between.X = times(0.5, plus(a.X, 1, b.X))
		between.refined = func() vector { return times(0.5, plus(a.refined(), 1, b.refined())) }
		if apart := one.distance(a.X, b.X); one.unique && apart > 1e-5 {
			t.Errorf("seed %d: the answers of %s differ by %.1e\n%v", seed, a.method, apart, one)
		}
		one.confirm(t, between)
	}
	if t.Logf("compared %d pairs", compared); uint64(compared) < *draws/6 {
		t.Error("too few pairs were solved")
	}
}

func TestDisjointSetsAreInfeasible(t *testing.T) {
	count, shown := max(1, *draws/4), 0
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		p := drawInfeasible(seed)
		switch r := p.solve(t, 2); r.Status {
		case driver.Infeasible:
			shown++
		case driver.Solved, driver.Unbounded:
			t.Errorf("seed %d: %s called a problem with no feasible point %s\n%v", seed, r.method, r.Status, p)
		default:
			t.Logf("seed %d: %s ended %s after %d cycles\n%v", seed, r.method, r.Status, r.Cycles, p)
		}
	}
	if t.Logf("%d of %d were shown infeasible", shown, count); float64(shown) < 0.95*float64(count) {
		t.Error("that is fewer than 95%")
	}
}
