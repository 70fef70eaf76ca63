package subproblem

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Project returns the point nearest x, in units, of all the sets among parts.
// If they are shown not to meet, it returns false and a point that lies between them.
func Project(ctx context.Context, parts []objective.Part, frame Frame, units, x []float64) ([]float64, bool, error) {
	sets := slices.DeleteFunc(slices.Clone(parts), func(part objective.Part) bool { return !part.IsIndicator() })
	if Distance(sets, x) == 0 {
		return slices.Clone(x), true, nil
	}
	s, n := New(sets, frame, units), len(x)
	s.onlySets = true
	m := &Model{X: x, Gradient: make([]float64, n), Size: make([]float64, n), Hessian: make([]float64, n*n), Damping: 1}
	// The distance to the sets gives the scale of both the lengths and the forces.
	for _, b := range s.blocks {
		b.origin, b.penalty = b.at(x), slices.Repeat([]float64{1}, len(b.dual))
		_, b.near = b.split(m.Gradient)
		m.Length = max(m.Length, b.gap(b.origin))
	}
	floats.AddScaled(m.Size, s.Reach(m, x), units)
	step, err := s.Minimise(ctx, m)
	return step.X, !step.Infeasible, err
}

// Distance returns the largest dist(Lx, C)/(1 + ‖Lx‖) over the sets among parts.
func Distance(parts []objective.Part, x []float64) float64 {
	worst := 0.0
	for i := range parts {
		if part := &parts[i]; part.IsIndicator() {
			worst = max(worst, part.Distance(x)/(1+argumentNorm(part, x)))
		}
	}
	return worst
}

func argumentNorm(part *objective.Part, x []float64) float64 {
	l := part.Map(len(x))
	argument := make([]float64, height(l))
	l.Apply(argument, x)
	return floats.Norm(argument, 2)
}

// parallel is the angle within which a ray counts as running along a set or a level line.
const parallel = 1e-10

// FinalSlope returns the slope that the sum of the parts ends with along ray: +Inf if the ray
// leaves one of their sets, and vast if they curve upwards.
func FinalSlope(parts []objective.Part, x, ray []float64) float64 {
	const horizon = 1e30
	far, slope := floats.AddScaledTo(make([]float64, len(x)), x, horizon, ray), 0.0
	for i := range parts {
		part := &parts[i]
		if !part.IsIndicator() {
			slope += riseTo(part, x, far) / horizon
			continue
		}
		// Bounds involve no rounding, so the ray may not cross them at any angle.
		allowed := parallel * argumentNorm(part, far)
		if _, exact := part.Term.(capability.Separable); exact && part.Transform == nil {
			allowed = 0
		}
		if part.Distance(far) > allowed+part.Distance(x)+1e-9*argumentNorm(part, x) {
			return math.Inf(1)
		}
	}
	return slope
}

// riseTo returns how much the part rises from x to far, or 0 if the rounding of that direction would do as much.
func riseTo(part *objective.Part, x, far []float64) float64 {
	angle := parallel
	if part.HasHessian() {
		// A curved part's value has the square of the angle.
		angle = 1e-7
	}
	here := part.Value(x)
	rise, aside := part.Value(far)-here, make([]float64, len(x))
	for _, side := range [...]float64{angle, -angle} {
		for j, v := range x {
			aside[j] = v + side*math.Cos(float64(j))*(far[j]-v)
		}
		if blur := math.Abs(part.Value(aside) - here); math.Abs(rise) <= blur && !math.IsInf(blur, 0) {
			return linearRise(part, x, far)
		}
	}
	return rise
}

// linearRise is the share of a quadratic part's rise that its curvature has no part in.
func linearRise(part *objective.Part, x, far []float64) float64 {
	if _, quadratic := part.Term.(capability.Quadratic); !quadratic {
		return 0
	}
	gradient := make([]float64, len(x))
	part.AddGradient(gradient, 1, make([]float64, len(x)))
	floats.Mul(gradient, far)
	if rise := floats.Sum(gradient); math.Abs(rise) > parallel*floats.Norm(gradient, 1) {
		return rise
	}
	return 0
}
