package component

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// L1Ball returns {x : ‖x − center‖₁ ≤ radius}. A nil center is 0.
func L1Ball(center []float64, radius float64) (Set, error) {
	if err := errors.Join(checkFinite("center", center), checkNonNegative("radius", radius)); err != nil {
		return nil, err
	}
	return cataloguedSet(&l1Ball{center: vectorOf(center), radius: radius})
}

type l1Ball struct {
	bounded
	center vector
	radius float64
	sizes  scratch
}

func (b *l1Ball) Size() int { return len(b.center.values) }

func (b *l1Ball) Project(x []float64) { b.metricProject(x, nil) }

func (b *l1Ball) metricProject(x, steps []float64) {
	for j, size := range b.projectedSizes(x, steps) {
		x[j] = b.center.at(j) + math.Copysign(size, x[j]-b.center.at(j))
	}
}

// projectedSizes returns |y − center| for the projection y, or nil if x is in the ball.
func (b *l1Ball) projectedSizes(x, steps []float64) []float64 {
	sizes := b.sizes.offset(x, b.center)
	for j, d := range sizes {
		sizes[j] = math.Abs(d)
	}
	if !(floats.Sum(sizes) > b.radius) {
		return nil
	}
	waterFill(sizes, vector{steps, 1}, b.radius)
	return sizes
}

func (b *l1Ball) projectionJacobian(x []float64, _ float64) capability.LowRank {
	if b.radius == 0 {
		return multiple(0, len(x))
	}
	face := b.projectedSizes(x, nil)
	if face == nil {
		return multiple(1, len(x))
	}
	for j, size := range face {
		face[j] = math.Copysign(size, x[j]-b.center.at(j))
	}
	return faceJacobian(face)
}

func (b *l1Ball) Form() capability.SetForm {
	return capability.SetForm{L1Ball: &capability.Ball{Radius: b.radius, Centre: b.center.values}}
}

func (b *l1Ball) InMetric() capability.MetricProx { return b.metricProject }

func (b *l1Ball) Jacobian() capability.Jacobian { return b.projectionJacobian }
