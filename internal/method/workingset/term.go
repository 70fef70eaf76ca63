package workingset

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// termShare is any smooth part, evaluated over all variables. It has no share in the Hessian.
type termShare struct {
	part *objective.Part
	// curvature estimates the Hessian's diagonal, and force is the gradient's natural size in its units.
	curvature       []float64
	force           float64
	slot            []int
	point, gradient []float64
}

func newTermShare(part *objective.Part, n int) *termShare {
	t := &termShare{part: part, curvature: diagonalOf(part, n), point: make([]float64, n), gradient: make([]float64, n)}
	t.evaluate()
	t.measureForce()
	return t
}

func diagonalOf(part *objective.Part, n int) []float64 {
	diagonal := make([]float64, n)
	if part.Form().Separable != nil && part.Transform == nil {
		coordinates := objective.FreeCoordinates(n)
		part.Fuse(coordinates)
		for j, c := range coordinates {
			diagonal[j] = c.Square
		}
		return diagonal
	}
	var entry func(k int) float64
	if quadratic := part.Form().Quadratic; quadratic != nil && part.Transform == nil {
		q := quadratic.M
		entry = func(k int) float64 {
			if part.Scale != nil {
				return q.At(k, k) * part.Scale[k] * part.Scale[k]
			}
			return q.At(k, k)
		}
	} else {
		bound := part.Lipschitz()
		if math.IsInf(bound, 1) {
			bound = 1
		}
		entry = func(int) float64 { return bound }
	}
	for k, j := range variablesOf(part, n) {
		diagonal[j] = entry(k)
	}
	return diagonal
}

func variablesOf(part *objective.Part, n int) []int {
	if part.Over == nil {
		return allOf(n)
	}
	return part.Over
}

func (t *termShare) evaluate() float64 {
	clear(t.gradient)
	t.part.AddGradient(t.gradient, 1, t.point)
	return t.part.Value(t.point)
}

// measureForce keeps the size of the first gradient that is not 0, starting from the origin's.
func (t *termShare) measureForce() {
	if t.force > 0 {
		return
	}
	for j, curvature := range t.curvature {
		if force := math.Abs(t.gradient[j]) / math.Sqrt(curvature); force < math.Inf(1) {
			t.force = max(t.force, force)
		}
	}
}

func (t *termShare) scan(total scanTotal, x []float64, _ smoothing) {
	copy(t.point, x)
	total[headValue] += t.evaluate()
	t.measureForce()
	for j, g := range t.gradient {
		fields := total.variable(j)
		fields[scanGradient] += g
		fields[scanSize] += math.Abs(g) + floorShare*t.force*math.Sqrt(t.curvature[j])
		fields[scanCurvature] += t.curvature[j]
	}
}

func (t *termShare) narrow(slot []int, x []float64) {
	t.slot = slot
	copy(t.point, x)
}

func (t *termShare) step(total stepTotal, values []float64) {
	for j, k := range t.slot {
		if k >= 0 {
			t.point[j] = values[k]
		}
	}
	total[0] += t.evaluate()
	for j, k := range t.slot {
		if k >= 0 {
			total[1+k] += t.gradient[j]
		}
	}
}

func (*termShare) multiply(_, _ []float64, _ int) {}

func (t *termShare) follow(total rayTotal, x, ray []float64) {
	if !(subproblem.FinalSlope([]objective.Part{*t.part}, x, ray) <= 0) {
		total[rayRises]++
	}
}
