package ringsolve_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"go.uber.org/zap"
	"go.uber.org/zap/zaptest/observer"
	"gonum.org/v1/gonum/mat"

	"github.com/ringsolve/ringsolve"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// square is ½(x − 3)², with any gradient.
type square func(dst, scale, x float64) float64

func (square) Value(x []float64) float64 { return (x[0] - 3) * (x[0] - 3) / 2 }

func (f square) AddGradient(dst []float64, scale float64, x []float64) {
	dst[0] = f(dst[0], scale, x[0])
}

func (square) Lipschitz() float64 { return 1 }

// absolute is |x − 3|, with any prox.
type absolute func(x, step float64) float64

func (absolute) Value(x []float64) float64 { return math.Abs(x[0] - 3) }

func (f absolute) Prox(x []float64, step float64) { x[0] = f(x[0], step) }

func atOneSite(variables int, term component.Term) ringsolve.Problem {
	return ringsolve.Problem{Variables: variables, Sites: []ringsolve.Site{holding("a", term)}}
}

func TestSlipsInATermAreRefused(t *testing.T) {
	for name, slip := range map[string]struct {
		term component.Term
		want string
	}{
		"sign":     {square(func(dst, scale, x float64) float64 { return dst - scale*(x-3) }), "tangent"},
		"factor":   {square(func(dst, scale, x float64) float64 { return dst + 2*scale*(x-3) }), "tangent"},
		"no sum":   {square(func(_, scale, x float64) float64 { return scale * (x - 3) }), "what dst holds"},
		"no scale": {square(func(dst, _, x float64) float64 { return dst + x - 3 }), "what dst holds"},
		"no step":  {absolute(func(x, _ float64) float64 { return x + max(-1, min(1, 3-x)) }), "Prox"},
	} {
		_, err := ringsolve.Solve(t.Context(), atOneSite(1, slip.term), ringsolve.Options{})
		if !errors.Is(err, ringsolve.ErrBadInput) || !strings.Contains(err.Error(), slip.want) {
			t.Errorf("%s: got %v, want bad input with %q", name, err, slip.want)
		}
	}
}

func TestSoundTermsOfTheUsersOwnAreAccepted(t *testing.T) {
	must := func(term component.Term, err error) component.Term {
		if err != nil {
			t.Fatal(err)
		}
		return term
	}
	simplex, err := component.Simplex(1)
	if err != nil {
		t.Fatal(err)
	}
	rows := mat.NewDense(3, 2, []float64{1, 2e3, -3, 1e3, 0.5, -4e3})
	for _, weight := range []float64{0, 1e-9, 1, 1e9} {
		for i, term := range []component.Term{
			must(component.L1(weight, nil)), must(component.L2(weight, []float64{5, -1})), must(component.LInf(weight, nil)),
			must(component.Linear(weight, []float64{1, -2})), must(component.SquaredL2(weight, nil)), must(component.Indicator(simplex)),
			must(component.Distance(weight, simplex)), must(component.Loss(weight, component.Logistic(), rows, []float64{1, 0, 1})),
		} {
			// Wrapped, they are no longer known for the catalogue's.
			var own component.Term
			if smooth, ok := term.(component.Smooth); ok {
				own = struct{ component.Smooth }{smooth}
			} else {
				own = struct{ component.Proximable }{term.(component.Proximable)}
			}
			p := ringsolve.Problem{Variables: 2, Terms: []component.Term{own}, Stop: ringsolve.Stop{MaxCycles: 1}}
			if _, err := ringsolve.Solve(t.Context(), p, ringsolve.Options{}); err != nil {
				t.Errorf("term %d, weight %g: %v", i, weight, err)
			}
		}
	}
}

func TestAnOperatorIsNotHeldToItsValue(t *testing.T) {
	turn, err := component.OperatorConstraint(1, mat.NewDense(2, 2, []float64{0, 1, -1, 0}), []float64{1, 2})
	if err == nil {
		p := ringsolve.Problem{Variables: 2, Constraint: []component.Term{turn}, Stop: ringsolve.Stop{MaxCycles: 1}}
		_, err = ringsolve.Solve(t.Context(), p, ringsolve.Options{})
	}
	if err != nil {
		t.Error(err)
	}
}

func TestALocalSitesPanicIsLoggedAndNotReturned(t *testing.T) {
	core, logs := observer.New(zap.InfoLevel)
	broken := square(func(_, _, _ float64) float64 { panic("private") })
	_, err := ringsolve.Solve(t.Context(), atOneSite(1, broken), ringsolve.Options{Log: zap.New(core)})
	if err == nil || strings.Contains(err.Error(), "private") || logs.FilterFieldKey("panic").Len() != 1 {
		t.Errorf("got %v, and the log %v", err, logs.All())
	}
}
