package workingset

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// termShare is any smooth part, evaluated over all variables. It has no share in the Hessian.
type termShare struct {
	part *objective.Part
	slot []int
	// curvature estimates the Hessian's diagonal.
	curvature, point, gradient []float64
}

func newTermShare(part *objective.Part, n int) *termShare {
	t := &termShare{part: part, curvature: make([]float64, n), point: make([]float64, n), gradient: make([]float64, n)}
	coordinates := objective.FreeCoordinates(n)
	separable, bound := part.Fuse(coordinates), part.Lipschitz()
	quadratic := part.Form().Quadratic
	for k, j := range variablesOf(part, n) {
		switch {
		case separable:
			t.curvature[j] = coordinates[j].Square
		case quadratic != nil && part.Transform == nil && part.Scale == nil:
			t.curvature[j] = quadratic.M.At(k, k)
		case math.IsInf(bound, 1):
			t.curvature[j] = 1
		default:
			t.curvature[j] = bound
		}
	}
	return t
}

func (t *termShare) evaluate() float64 {
	clear(t.gradient)
	t.part.AddGradient(t.gradient, 1, t.point)
	return t.part.Value(t.point)
}

func (t *termShare) scan(q *scanRound) {
	copy(t.point, q.proposal.X)
	q.value += t.evaluate()
	for j, g := range t.gradient {
		q.add(j, g, math.Abs(g)+certificate.CurvatureShare*t.curvature[j]*math.Abs(t.point[j]), t.curvature[j])
	}
}

func (t *termShare) certify(tally *certificate.Tally) { tally.AddSmooth(t.part) }

func (t *termShare) narrow(slot []int, x []float64) {
	t.slot = slot
	copy(t.point, x)
}

func (t *termShare) step(q *stepRound) {
	pick(t.point, q.values, t.slot)
	q.value += t.evaluate()
	spread(q.gradient, t.gradient, t.slot)
}

func (*termShare) multiply(*productsRound) {}
