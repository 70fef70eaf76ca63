package admm_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve/internal/method/admm"
	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/driver/drivertest"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// corner has the answer (3, 4) in the given unit, where a ball's edge meets a halfspace's.
func corner(unit, weight float64) []drivertest.Site {
	return apart(
		part(component.SquaredL2(weight, vector{9 * unit, 8 * unit})),
		within(component.Ball(vector{0, 0}, 5*unit)),
		within(component.Halfspace(vector{1, 0}, 3*unit)),
	)
}

func TestPrivateSetsInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-8, 1, 1e8} {
		for _, weight := range []float64{1e-8, 1, 1e8} {
			r := solve(t, variables(2), corner(unit, weight))
			if r.solvedAt(t, 3*unit, 4*unit); r.rounds > 100 {
				t.Errorf("unit %g, weight %g: %d rounds", unit, weight, r.rounds)
			}
			methodtest.Near(t, vector{r.Objective}, vector{26 * weight * unit * unit}, 1e-7)
		}
	}
}

func TestKnownAnswers(t *testing.T) {
	from := func(x, y float64) objective.Part { return part(component.L2(1, vector{x, y})) }
	turn := mat.NewDense(2, 2, vector{0, 1, -1, 0})
	for name, c := range map[string]struct {
		parts []objective.Part
		want  vector
	}{
		"Fermat's point": {[]objective.Part{from(-1, 0), from(1, 0), from(0, 5)}, vector{0, 1 / math.Sqrt(3)}},
		"a linear program": {[]objective.Part{
			part(component.Linear(1, vector{-1, -1})),
			within(component.Halfspace(vector{1, 2}, 4)), within(component.Halfspace(vector{3, 1}, 7)),
		}, vector{2, 1}},
		"sets alone": {[]objective.Part{
			within(component.Hyperplane(vector{1, 1}, 3)), within(component.Hyperplane(vector{1, -1}, 1)),
		}, vector{2, 1}},
		"a skew operator": {[]objective.Part{part(component.Operator(1, turn, vector{-2, 3}))}, vector{3, 2}},
		// The payoffs are [[2, −1], [−1, 1]], and each player keeps a simplex.
		"a matrix game": {[]objective.Part{
			part(component.Operator(1, mat.NewDense(4, 4, vector{0, 0, 2, -1, 0, 0, -1, 1, -2, 1, 0, 0, 1, -1, 0, 0}), make(vector, 4))),
			{Term: within(component.Simplex(1)).Term, Over: []int{0, 1}}, {Term: within(component.Simplex(1)).Term, Over: []int{2, 3}},
		}, vector{0.4, 0.6, 0.4, 0.6}},
		// Each plateau moves by the weight over its length.
		"total variation": {[]objective.Part{
			near(0, 0, 4, 4, 4, 4), through(transform.Difference([]int{6}), part(component.L1(1, make(vector, 5)))),
		}, vector{0.5, 0.5, 3.75, 3.75, 3.75, 3.75}},
		"total variation of an image": {[]objective.Part{
			near(6, 0, 0, 0), through(transform.Difference([]int{2, 2}), part(component.L1(1.5, make(vector, 4)))),
		}, vector{3, 1, 1, 1}},
		"bounded differences": {[]objective.Part{
			near(1, 4, 2, 5), through(transform.Difference([]int{4}), within(component.Box(vector{0, 0, 0}, vector{inf, inf, inf}))),
		}, vector{1, 3, 3, 5}},
		// The coefficients 4√2 and √2 shrink to 2√2 and 0.
		"haar": {[]objective.Part{
			near(5, 3), through(transform.Haar([]int{2}, 1), part(component.L1(2*math.Sqrt2, vector{0, 0}))),
		}, vector{2, 2}},
		"a matrix": {[]objective.Part{
			near(3, 4), through(transform.Matrix(matrix.From(mat.NewDense(1, 2, vector{1, 2}))), part(component.L1(10, vector{1}))),
		}, vector{1, 0}},
		// The envelope of |x| is x²/2 up to 1, and |x| − ½ beyond.
		"an envelope": {[]objective.Part{
			near(1, 5), part(component.Envelope(1, must(component.L1(1, vector{0, 0})))),
		}, vector{0.5, 4}},
		"an envelope of differences": {[]objective.Part{
			near(0, 1.5), through(transform.Difference([]int{2}), part(component.Envelope(1, must(component.L1(1, vector{0}))))),
		}, vector{0.5, 1}},
	} {
		t.Run(name, func(t *testing.T) { solve(t, variables(len(c.want)), apart(c.parts...)).solvedAt(t, c.want...) })
	}
}

// Past 600 variables nothing is factored, and past 2,000 there is no polish.
func TestManyVariables(t *testing.T) {
	for _, n := range []int{700, 2400} {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			rising := within(component.Box(make(vector, n-1), slices.Repeat(vector{inf}, n-1)))
			centre, want := make(vector, n), make(vector, n)
			for j := range centre {
				want[j] = float64(j / 2)
				centre[j] = want[j] + float64(1-2*(j%2))
			}
			solve(t, variables(n), apart(near(centre...), through(transform.Difference([]int{n}), rising))).solvedAt(t, want...)
		})
	}
}

// The faint ridge picks one of very many minimisers of the l1 term, towards which plain splitting only creeps.
func TestInpaintingIsSolvedByItsDualityGap(t *testing.T) {
	const side, n = 48, 48 * 48
	random, image, mask := rand.New(rand.NewPCG(1, 1)), make(vector, n), make(vector, n)
	for j := range image {
		image[j], mask[j] = math.Round(40*(2+math.Sin(float64(j%side*(j/side))/200)))/255, math.Floor(random.Float64()+0.4)
	}
	objectiveAt := func(tolerance float64) float64 {
		p := variables(n)
		p.Constraint, p.Stop.Tolerance = []objective.Part{part(component.KnownValues(1, image, mask))}, tolerance
		wavelets := through(transform.Haar([]int{side, side}, 4), part(component.L1(1, nil)))
		r := solve(t, p, []drivertest.Site{{Terms: []objective.Part{part(component.SquaredL2(1e-4, nil)), wavelets}}})
		r.ended(t, driver.Solved)
		for j, known := range mask {
			if known == 1 && r.X[j] != image[j] {
				t.Fatalf("the known pixel %d has moved", j)
			}
		}
		return r.Objective
	}
	methodtest.Near(t, vector{objectiveAt(1e-5)}, vector{objectiveAt(1e-7)}, 1e-5)
}

func TestAReleasedWorkerIsRefusedByName(t *testing.T) {
	p := variables(2)
	p.Workers = []driver.Worker{{Site: "north", Features: []driver.Feature{admm.Feature}}, {Site: "south"}}
	if err := admm.Fits(&p); err == nil || !strings.Contains(err.Error(), "south") || strings.Contains(err.Error(), "north") {
		t.Errorf("the refusal is %v", err)
	}
}

func TestPublicZerosAndBoundsAreExact(t *testing.T) {
	p := variables(3)
	p.Public, p.Constraint = []objective.Part{part(component.L1(1, make(vector, 3)))}, constraint(component.Box(vector{-9, -9, -9}, vector{2, 2, 2}))
	r := solve(t, p, apart(near(0.5, 7, -3)))
	if r.solvedAt(t, 0, 2, -2); r.X[0] != 0 || r.X[1] != 2 {
		t.Errorf("x = %v", r.X)
	}
}

func TestTotalVariationFarFromTheOrigin(t *testing.T) {
	const n, level = 3000, 1e4
	centre, want := make(vector, n), make(vector, n)
	for j := range centre {
		side := float64(2*(2*j/n) - 1)
		centre[j], want[j] = level+side, level+side*(1-30.0/(n/2))
	}
	r := solve(t, variables(n), apart(near(centre...), through(transform.Difference([]int{n}), part(component.L1(30, make(vector, n-1))))))
	if r.solvedAt(t, want...); r.rounds > 100 {
		t.Errorf("%d rounds", r.rounds)
	}
}

func TestColumnsThatCentringCancels(t *testing.T) {
	// The second column is constant, and the first is at its mean all through the first site.
	s := methodtest.Of(component.LeastSquares(),
		vector{0.3, 0.7, 1.6}, vector{0.3, 0.7, 1.6}, vector{0.1, 0.7, 1.2}, vector{0.2, 0.7, 1.4}, vector{0.6, 0.7, 2.2})
	r := solve(t, s.Problem(), s.Sites(2))
	r.ended(t, driver.Solved)
	methodtest.Near(t, vector{r.X[0], 0.7*r.X[1] + r.X[2]}, vector{2, 1}, 1e-7)
}

func TestMedianRegressionPassesAnOutlierBy(t *testing.T) {
	s := methodtest.Of(component.Absolute(), vector{0, 1}, vector{1, 3}, vector{2, 500}, vector{3, 7}, vector{4, 9})
	solve(t, s.Problem(), s.Sites(2)).solvedAt(t, 2, 1)
}

func TestChoiceAmongTheBestFits(t *testing.T) {
	// The two columns are equal, so only the sum of their coefficients is fitted.
	rows := []vector{{0, 0, 0}, {0, 0, 1}, {0, 0, 2}, {1, 1, 4}, {1, 1, 5}, {1, 1, 6}}
	for _, loss := range []component.RowLoss{component.LeastSquares(), component.Absolute(), methodtest.Must(component.Huber(0.5))} {
		t.Run(loss.Name(), func(t *testing.T) {
			s := methodtest.Of(loss, rows...)
			p := s.Problem(s.OnFeatures(near(2, 0).Term))
			p.Model.IsConstraint = true
			solve(t, p, s.Sites(2)).solvedAt(t, 3, 1, 1)
		})
	}
}

func TestRestartFindsTheDualsAgain(t *testing.T) {
	for _, cycles := range []int{1, 8, 200} {
		p := variables(2)
		p.Stop.Cycles = cycles
		problem, network := drivertest.Setup(t, p, corner(1, 1), families)
		first := methodtest.Must(admm.New(t.Context(), problem, network))
		stopped := methodtest.Must(driver.Drive(t.Context(), problem, first))

		problem, network = drivertest.Setup(t, variables(2), corner(1, 1), families)
		second, stepping := methodtest.Must(admm.New(t.Context(), problem, network)), driver.NewDriver(problem)
		if second.Restore(driver.State{"x": {1, 2, 3}, "cycle": {1}}) == nil {
			t.Error("another problem's state was taken")
		}
		if err := stepping.Resume(second, driver.Snapshot{Last: stopped.Iterate, State: first.Save()}); err != nil {
			t.Fatal(err)
		}
		r := run{Outcome: methodtest.Must(stepping.Run(t.Context(), second))}
		if r.solvedAt(t, 3, 4); r.Cycles <= cycles {
			t.Errorf("the count went back from %d to %d cycles", cycles, r.Cycles)
		}
	}
}

func TestTooFewCyclesEndAtTheLimit(t *testing.T) {
	p := variables(2)
	p.Stop.MaxCycles = 2
	solve(t, p, corner(1, 1)).ended(t, driver.Limit)
}

func TestSiteRefusesCallsOutOfTurn(t *testing.T) {
	site := admm.NewSite(&driver.Holdings{Variables: objective.Variables{Count: 2}, Terms: []objective.Part{near(1, 2)}})
	for _, op := range []string{"open", "equilibrate", "weigh", "share", "step", "model", "slopes", "other"} {
		for size := range 40 {
			// A total of this length suits no op.
			if site.Serve(t.Context(), round.Call{Op: admm.Prefix + "." + op, Args: make(vector, size)}, nil, make(vector, 1)) == nil {
				t.Errorf("%s with %d arguments was served", op, size)
			}
		}
	}
	if site.Serve(t.Context(), round.Call{Op: admm.Prefix + ".weigh", Args: vector{1, 1}}, nil, make(vector, 4)) == nil {
		t.Error("a term was weighed before it was opened")
	}
}
