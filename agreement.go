package ringsolve

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/pkg/component"
)

const (
	// slack is the relative error that a term's numbers may have: enough for float32, or an inner iteration.
	slack = 1e-4
	// noise is what rounding may leave of a value that should be 0.
	noise = 1e-12
)

// checkAgreement tries a user's term at a fixed point for what every convex function obeys. Optimality is
// judged by the term's own gradient or prox, so a slip in those would end in a wrong answer called solved.
// A comparison with a value that is not finite fails, and so accuses nobody.
func checkAgreement(term component.Term, variables int) error {
	if inCatalogue(term) {
		return nil
	}
	random := rand.New(rand.NewPCG(3, 4))
	x, direction := make([]float64, variables), make([]float64, variables)
	for j := range x {
		// Positive, since domains such as the logarithm's are.
		x[j], direction[j] = 0.25+random.Float64()/2, random.NormFloat64()
	}
	value := term.Value(x)
	if math.IsNaN(value) {
		return errors.New("its Value is NaN at a trial point; outside the domain it must be +Inf")
	}
	if smooth, ok := term.(component.Smooth); ok && !math.IsInf(value, 0) {
		if err := checkGradient(smooth, x, direction); err != nil {
			return err
		}
	}
	if proximable, ok := term.(component.Proximable); ok {
		return checkProx(proximable, x)
	}
	return nil
}

func checkGradient(f component.Smooth, x, direction []float64) error {
	if l := f.Lipschitz(); !(l >= 0) {
		return fmt.Errorf("its Lipschitz is %v; return +Inf if no constant is known", l)
	}
	gradient := make([]float64, len(x))
	f.AddGradient(gradient, 1, x)
	half := slices.Clone(gradient)
	f.AddGradient(half, -0.5, x)
	if floats.Distance(along(half, 1, half), gradient, 2) > slack*floats.Norm(gradient, 2) {
		return errors.New("its AddGradient does not add scale times the gradient to what dst holds")
	}
	value := f.Value(x)
	for _, d := range [][]float64{direction, gradient} {
		length := floats.Norm(d, 2)
		if !(length > 0) || math.IsInf(length, 0) {
			continue
		}
		for _, h := range []float64{0.1, -0.1, 0.003, -0.003} {
			rise := h / length * floats.Dot(gradient, d)
			if f.Value(along(x, h/length, d)) < value+rise-slack*(math.Abs(value)+math.Abs(rise))-noise {
				return errors.New("its Value falls below its tangent, so AddGradient is not its gradient, or it is not convex")
			}
		}
	}
	return nil
}

func checkProx(f component.Proximable, x []float64) error {
	for _, step := range []float64{0.05, 3} {
		cost := func(y []float64) float64 { return step*f.Value(y) + math.Pow(floats.Distance(y, x, 2), 2)/2 }
		p := slices.Clone(x)
		f.Prox(p, step)
		// Rounding can leave a projection just outside its set, and some indicators return 0 everywhere.
		if value := f.Value(p); math.IsInf(value, 0) || value == f.Value(x) {
			continue
		}
		least, back := cost(p), along(x, -1, p)
		for _, t := range []float64{1, 0.2, -0.2} {
			if cost(along(p, t, back)) < least-slack*(math.Abs(least)+floats.Dot(back, back))-noise {
				return errors.New("its Prox does not minimise step·Value(y) + ½‖y − x‖² at a trial point")
			}
		}
	}
	return nil
}

// along returns x + t·direction.
func along(x []float64, t float64, direction []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(x)), x, t, direction)
}
