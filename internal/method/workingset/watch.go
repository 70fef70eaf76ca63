package workingset

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

const (
	// vastFall is how many times its natural scale the objective must fall to count as having no floor.
	vastFall = 1e13
	// A direction separates the rows if its harm is below exactHarm of its gain. Once the gradient has all
	// but vanished, a cycle's own move needs only driftHarm, since it carries the other variables' last digits.
	exactHarm, driftHarm = 1e-12, 1e-5
)

// watch looks for signs that the problem has no minimiser.
type watch struct {
	*method
	// start is the first objective, and scale its natural size.
	start, scale float64
	// drift is a direction that the run has been seen to follow at no cost, or nil.
	drift []float64
}

func (w *watch) begin(m *method) {
	s := &m.scanned
	w.method, w.start, w.scale = m, s.objective, math.Abs(s.objective)
	for j, c := range m.public.coordinates {
		left := imbalance(c, m.x[j], s.gradient[j])
		w.scale += left * left / (s.curvature[j] + c.Square) / float64(len(m.x))
	}
}

func (w *watch) vast(value float64) bool { return value < w.start-vastFall*w.scale }

// unbounded returns why there is no minimiser, or "". The last cycle began at before.
func (w *watch) unbounded(ctx context.Context, before []float64) (string, error) {
	move := floats.SubTo(before, w.x, before)
	if w.vast(w.scanned.objective) {
		if ray := w.leading(move, 1e-6); subproblem.FinalSlope(w.public.stepped, w.x, w.unit(ray)) < math.Inf(1) {
			return fmt.Sprintf("the objective falls without end along %s; "+
				"add a constraint that bounds that direction, or a squared_l2 term", w.nameOf(ray)), nil
		}
	}
	if !w.maySeparate() {
		return "", nil
	}
	ray, err := w.separating(ctx, move)
	if ray == nil && w.scanned.residual <= w.goal {
		ray = w.drift
	}
	if ray == nil {
		return "", err
	}
	return fmt.Sprintf("the rows are separable by %s: the fit improves for ever as the coefficients grow, so no best one "+
		"exists; add a penalty on them, such as terms: [{type: squared_l2, weight: 0.001}], or drop the columns that separate",
		w.nameOf(ray)), nil
}

// maySeparate reports whether some loss might fall for ever without reaching its floor.
func (w *watch) maySeparate() bool {
	p := w.problem
	if p.Private.Losses > 0 || driver.Count(w.public.smooth).Losses > 0 {
		return true
	}
	return p.Model != nil && p.Model.Loss.Traits().MaySeparate()
}

// separating tries one column, the point itself and the last move as directions that separate the rows.
func (w *watch) separating(ctx context.Context, move []float64) ([]float64, error) {
	const settledResidual, leastDrift = 1e-3, 0.1
	var rays [][]float64
	if axis := w.oneSidedAxis(); axis != nil {
		rays = append(rays, axis)
	}
	drift := w.leading(move, 1e-3)
	for _, ray := range [][]float64{slices.Clone(w.x), drift} {
		if w.keepCostless(ray) {
			rays = append(rays, ray)
		}
	}
	rays = slices.DeleteFunc(rays, func(ray []float64) bool { return !(subproblem.FinalSlope(w.public.rough, w.x, ray) <= 0) })
	if len(rays) == 0 {
		return nil, nil
	}
	totals := make([]float64, rayFields*len(rays))
	if err := w.sum(ctx, opRays, slices.Concat(rays...), totals); err != nil {
		return nil, err
	}
	for r, ray := range rays {
		switch t := totals[r*rayFields:]; {
		case t[rayRises] > 0 || !(t[rayGain] > 0):
		case t[rayHarm] <= exactHarm*t[rayGain]:
			return ray, nil
		case &ray[0] == &drift[0] && t[rayGain] > leastDrift && t[rayHarm] <= driftHarm*t[rayGain] &&
			w.scanned.residual <= settledResidual:
			w.drift = ray
		}
	}
	return nil, nil
}

// costless reports whether c never rises in the direction of sign.
func costless(c capability.Coordinate, sign float64) bool {
	return c.Square == 0 && c.Abs+math.Copysign(1, sign)*c.Linear <= 0 &&
		(sign > 0 && math.IsInf(c.Upper, 1) || sign < 0 && math.IsInf(c.Lower, -1))
}

// keepCostless drops the entries of ray that the separable terms resist. It reports whether any
// but the intercept's is left: that one alone is an axis.
func (w *watch) keepCostless(ray []float64) bool {
	left := false
	for j, c := range w.public.coordinates {
		if !costless(c, ray[j]) {
			ray[j] = 0
		} else if !w.problem.Variables.IsIntercept(j) {
			left = true
		}
	}
	return left
}

// oneSidedAxis returns the costless axis along which the rows pull most nearly all one way, or nil.
func (w *watch) oneSidedAxis() []float64 {
	best, agreement := -1, 0.8
	for j, c := range w.public.coordinates {
		fields := w.scanned.total.variable(j)
		if share := math.Abs(fields[scanGradient]) / fields[scanSize]; share > agreement && costless(c, -fields[scanGradient]) {
			best, agreement = j, share
		}
	}
	if best < 0 {
		return nil
	}
	axis := make([]float64, len(w.x))
	axis[best] = math.Copysign(1, -w.scanned.total.variable(best)[scanGradient])
	return axis
}

// weight returns the size of a direction's entry, free of its column's units.
func (w *watch) weight(ray []float64, j int) float64 {
	if model := w.problem.Model; model != nil {
		return math.Abs(ray[j]) * cmp.Or(math.Hypot(model.Mean[j], model.Deviation[j]), 1)
	}
	return math.Abs(ray[j])
}

func (w *watch) heaviest(ray []float64) int {
	heaviest := 0
	for j := range ray {
		if w.weight(ray, j) > w.weight(ray, heaviest) {
			heaviest = j
		}
	}
	return heaviest
}

// leading returns ray without the entries below that share of its heaviest.
func (w *watch) leading(ray []float64, share float64) []float64 {
	least, kept := share*w.weight(ray, w.heaviest(ray)), slices.Clone(ray)
	for j := range kept {
		if w.weight(ray, j) < least {
			kept[j] = 0
		}
	}
	return kept
}

func (*watch) unit(ray []float64) []float64 {
	return floats.ScaleTo(slices.Clone(ray), 1/floats.Norm(ray, math.Inf(1)), ray)
}

// nameOf names the variable that takes most part in a direction, and counts the others.
func (w *watch) nameOf(ray []float64) string {
	name, others := w.problem.Variables.Name(w.heaviest(ray)), floats.Count(func(v float64) bool { return v != 0 }, ray)-1
	if others == 0 {
		return name
	}
	return fmt.Sprintf("%s and %d more", name, others)
}
