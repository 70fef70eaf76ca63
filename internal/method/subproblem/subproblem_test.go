package subproblem_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/methodtest"
	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/internal/term/transform"
	"github.com/ringsolve/ringsolve/pkg/component"
)

type vector = []float64

const n = 6

var ones = slices.Repeat(vector{1}, n)

func must[T any](value T, err error) T { return methodtest.Must(value, err) }

func catalogue() map[string]component.Term {
	ball, normal := must(component.Ball(nil, 0.7)), vector{1, -2, 0, 3, 1, 1}
	return map[string]component.Term{
		"l1":               must(component.L1(0.5, normal)),
		"l2":               must(component.L2(0.5, nil)),
		"linf":             must(component.LInf(1.5, nil)),
		"group_l2":         must(component.GroupL2(1, [][]int{{0, 1}, {2, 3, 5}})),
		"envelope":         must(component.Envelope(0.01, must(component.L1(1, nil)))),
		"distance":         must(component.Distance(0.5, ball)),
		"squared_distance": must(component.SquaredDistance(2, ball)),
		"ball":             methodtest.In(ball, nil),
		"l1_ball":          methodtest.In(component.L1Ball(nil, 1)),
		"box":              methodtest.In(component.Box(make(vector, n), ones)),
		"halfspace":        methodtest.In(component.Halfspace(normal, -1)),
		"hyperplane":       methodtest.In(component.Hyperplane(normal, 2)),
		"simplex":          methodtest.In(component.Simplex(2)),
	}
}

// towards is ½‖x − target‖², expanded at 0.
func towards(target vector, frame centring.Frame) *subproblem.Model {
	m := &subproblem.Model{X: make(vector, n), Gradient: make(vector, n), Hessian: make(vector, n*n), Size: ones, Length: 1}
	for j, v := range target {
		m.Gradient[j], m.Hessian[j*n+j] = -v, 1
	}
	frame.PullGradient(m.Gradient)
	frame.PullHessian(m.Hessian, n)
	return m
}

// With an identity Hessian the step is the term's prox, in any frame and whatever the units.
func TestTheStepIsTheProx(t *testing.T) {
	for name, term := range catalogue() {
		for seed := range uint64(12) {
			random := rand.New(rand.NewPCG(seed, 0))
			target, units, frame := make(vector, n), make(vector, n), centring.Frame{}
			for j := range n {
				target[j], units[j] = 2*random.NormFloat64(), 0.1+3*random.Float64()
			}
			if seed%2 == 1 {
				frame = centring.Frame{Pivot: n - 1, Shift: vector{3, -1, 0, 10, 0.5, 0}}
			}
			part := objective.Part{Term: term}
			if seed%3 == 2 {
				part.Transform = transform.Haar([]int{1, n}, 2)
			}
			s, model := subproblem.New([]objective.Part{part}, frame, units), towards(target, frame)
			step, want := must(s.Minimise(t.Context(), model)), slices.Clone(target)
			part.Prox(want, 1)
			gradient := floats.SubTo(make(vector, n), step.X, target)
			frame.PullGradient(gradient)
			if residual := s.Residual(model, step.X, gradient); !floats.EqualApprox(step.X, want, 1e-9) || residual > 1e-9 {
				t.Errorf("%s, seed %d: got %v with a residual of %g, want %v", name, seed, step.X, residual, want)
			}
			if floats.AddConst(0.01, gradient); s.Residual(model, floats.AddScaledTo(want, want, 0.01, ones), gradient) < 1e-5 {
				t.Errorf("%s, seed %d: a point beside the answer passes for it", name, seed)
			}
		}
	}
}

func TestProjectFindsTheNearestCommonPoint(t *testing.T) {
	sets := []objective.Part{
		{Term: methodtest.In(component.Ball(nil, 5))},
		{Term: methodtest.In(component.Halfspace(vector{1, 0}, 3))},
	}
	x, feasible, err := subproblem.Project(t.Context(), sets, centring.Frame{}, ones[:2], vector{9, 8})
	if methodtest.Near(t, x, vector{3, 4}, 1e-10); !feasible || err != nil {
		t.Errorf("feasible: %v, %v", feasible, err)
	}
	sets[1] = objective.Part{Term: methodtest.In(component.Halfspace(vector{1, 0}, -5.0001))}
	if _, feasible, _ := subproblem.Project(t.Context(), sets, centring.Frame{}, ones[:2], vector{9, 8}); feasible {
		t.Error("sets that do not meet were found to")
	}
}

func TestCentringLosesNothingToLargeMeans(t *testing.T) {
	frame := centring.Frame{Pivot: 2, Shift: vector{1e16, -1e16, 0}}
	if u := frame.Centred(vector{1, 1, 0.25}); u[2] != 0.25 {
		t.Errorf("got %v", u)
	}
}
