package component

import (
	"errors"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Ball returns {x : ‖x − center‖₂ ≤ radius}. A nil center is 0.
func Ball(center []float64, radius float64) (Set, error) {
	if err := errors.Join(checkFinite("center", center), checkNonNegative("radius", radius)); err != nil {
		return nil, err
	}
	return cataloguedSet(&ball{center: vectorOf(center), radius: radius})
}

type ball struct {
	bounded
	center              vector
	radius              float64
	offset, poles, work scratch
}

func (b *ball) Size() int { return len(b.center.values) }

func (b *ball) Project(x []float64) {
	offset := b.offset.offset(x, b.center)
	length := norm(offset)
	if length > b.radius {
		for j, d := range offset {
			x[j] = b.center.at(j) + d*(b.radius/length)
		}
	}
}

func (b *ball) metricProject(x, steps []float64) {
	offset := b.offset.offset(x, b.center)
	if b.radius > 0 && norm(offset) > b.radius {
		poles := b.poles.take(len(x))
		for j, step := range steps {
			poles[j] = 1 / step
			offset[j] /= step
		}
		lambda := secular(offset, poles, b.radius, b.work.take(len(x)))
		for j, d := range offset {
			x[j] = b.center.at(j) + d/(poles[j]+lambda)
		}
	}
	b.Project(x)
}

func (b *ball) projectionJacobian(x []float64, _ float64) capability.LowRank {
	offset := b.offset.offset(x, b.center)
	length := norm(offset)
	switch {
	case b.radius == 0:
		return multiple(0, len(x))
	case length <= b.radius:
		return multiple(1, len(x))
	}
	shrink := b.radius / length
	return multiple(shrink, len(x)).Plus(-shrink, direction(offset, length))
}

func (*ball) Form() capability.SetForm { return capability.SetForm{} }

func (b *ball) InMetric() capability.MetricProx { return b.metricProject }

func (b *ball) Jacobian() capability.Jacobian { return b.projectionJacobian }
