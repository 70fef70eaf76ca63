package property

import (
	"errors"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
)

var (
	draws     = flag.Uint64("draws", 400, "how many problems to draw, of all kinds together")
	firstSeed = flag.Uint64("seed", 1, "the first seed of each kind")
	verbose   = flag.Bool("describe", false, "describe each problem that is left unsolved")
	methods   = flag.String("methods", strings.Join(append([]string{driver.Auto}, auto.Names...), ","), "the methods that try each problem")
)

// kinds lists the kinds of problem, and how many of every ten draws are of each.
var kinds = []struct {
	name   string
	tenths uint64
	draw   func(seed uint64) *drawn
}{
	{"general", 3, draw}, {"far-out", 2, drawFarOut}, {"linear", 2, drawLinear},
	{"infeasible", 1, drawInfeasible}, {"separable", 1, drawSeparable}, {"unbounded", 1, drawUnbounded},
}

// maxCycles and maxRounds turn a problem that would take long into one that was not solved.
const maxCycles, maxRounds = 3000, 10_000

var errTooLong = errors.New("too many rounds")

const refused driver.Status = "refused"

// run is how a problem was solved.
type run struct {
	driver.Outcome
	method string
	rounds int
	// refined returns the point that the same run reaches with a far tighter tolerance.
	refined func() vector
}

// solve deals the rows out among the sites, in one of many ways, and solves the problem as a job does.
func (p *drawn) solve(t *testing.T, name string, deal uint64) run {
	t.Helper()
	r := p.solveWithin(t, name, deal, 1e-8)
	r.refined = func() vector { return p.solveWithin(t, name, deal, 1e-12).X }
	return r
}

func (p *drawn) solveWithin(t *testing.T, name string, deal uint64, tolerance float64) run {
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
	anything := func(string) bool { return true }
	if name != driver.Auto {
		m, err = auto.New(t.Context(), name, problem, network)
	} else if name, _, err = auto.Choose(problem, anything); err == nil {
		m, err = auto.NewAuto(t.Context(), name, problem, network, anything)
	}
	if err != nil {
		return run{Outcome: driver.Outcome{Status: refused, Cause: err.Error()}, method: name}
	}
	stepping := driver.NewDriver(problem)
	stepping.Cycled = func(it driver.Iterate, _ float64) error {
		if *draws == 1 {
			t.Logf("cycle %d: residuals %.1e and %.1e, objective %.12g", it.Cycle, it.Residual, it.ConstraintResidual, it.Objective)
		}
		if network.Stats().Rounds > maxRounds {
			return errTooLong
		}
		return nil
	}
	outcome, err := stepping.Run(t.Context(), m)
	if errors.Is(err, errTooLong) {
		outcome, err = stepping.Abandon(driver.Limit, err.Error()), nil
	}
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

// Each draw has a known verdict. A method may refuse it or give up, but may not give another.
func TestNoVerdictIsWrong(t *testing.T) {
	for _, kind := range kinds {
		for name := range strings.SplitSeq(*methods, ",") {
			t.Run(kind.name+"/"+name, func(t *testing.T) {
				tryAll(t, name, kind.draw, max(1, *draws*kind.tenths/10))
			})
		}
	}
}

func tryAll(t *testing.T, name string, draw func(seed uint64) *drawn, count uint64) {
	var rounds []int
	var unsolved []uint64
	for seed := *firstSeed; seed < *firstSeed+count; seed++ {
		p := draw(seed)
		switch r := p.solve(t, name, 2); r.Status {
		case refused:
		case p.verdict:
			rounds = append(rounds, r.rounds)
			if r.Status == driver.Solved {
				p.confirm(t, r)
			}
		case driver.Solved, driver.Infeasible, driver.Unbounded:
			t.Errorf("seed %d: %s said %s, and not %s: %s\n%v\nx = %v", seed, r.method, r.Status, p.verdict, r.Cause, p, r.X)
		default:
			unsolved = append(unsolved, seed)
			if *verbose {
				t.Logf("seed %d: %s ended %s after %d cycles, at residuals %.1e and %.1e: %s\n%v",
					seed, r.method, r.Status, r.Cycles, r.Residual, r.ConstraintResidual, r.Cause, p)
			}
		}
	}
	accepted := len(rounds) + len(unsolved)
	t.Logf("%d drawn, %d accepted, %d unsolved: seeds %v", count, accepted, len(unsolved), unsolved)
	if len(rounds) > 0 {
		slices.Sort(rounds)
		share := func(percent int) int { return rounds[(len(rounds)-1)*percent/100] }
		t.Logf("rounds: median %d, 90%% %d, 99%% %d", share(50), share(90), share(99))
	}
	if name == driver.Auto && 20*len(unsolved) > accepted {
		t.Errorf("auto left more than 5%% unsolved: seeds %v", unsolved)
	}
}

// confirm fails the test unless the run's point is optimal and its objective true.
func (p *drawn) confirm(t *testing.T, r run) {
	t.Helper()
	objective, err := verify(p.terms, r.X, p.unit)
	if errors.Is(err, errNotStationary) {
		// Where a slope turns sharply, as near a norm's kink, a point right to nine digits can have a large one.
		// Where the problem is flat beside a kink, a point is only right to the root of the objective's error.
		// Either passes only if a point that does meet the conditions is that near.
		witness := r.refined()
		least, unmet := verify(p.terms, witness, p.unit)
		apart := p.distance(r.X, witness)
		if apart <= nearness/3 || apart <= 1e-5 && math.Abs(objective-least) <= 1e-10*(math.Abs(least)+p.energy) {
			t.Logf("seed %d: %s needed a witness, %.1e away", p.seed, r.method, apart)
			objective, err = least, unmet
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
	for seed := *firstSeed; seed < *firstSeed+*draws/4; seed++ {
		one, other := draw(seed), draw(seed)
		if one.rows == nil {
			continue
		}
		other.private = append(other.private, nil, nil)
		a, b := one.solve(t, driver.Auto, 3), other.solve(t, driver.Auto, 4)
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
	if t.Logf("compared %d pairs", compared); uint64(compared) < *draws/12 {
		t.Error("too few pairs were solved")
	}
}
