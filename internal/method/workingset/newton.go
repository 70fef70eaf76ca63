package workingset

import (
	"context"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// leastDamping keeps a step finite where the working set has more variables than there are rows.
const leastDamping = 1e-10

// newtonModel is the smooth terms' Hessian on a working set.
type newtonModel interface {
	// inStep reports whether the Hessian comes in the total of a step.
	inStep() bool
	// load takes the Hessian at the descent's point, which was the last to be evaluated.
	load(ctx context.Context, d *descent) error
	// minimise sets the descent's move and trial, and returns the damped model's curvature along the move.
	minimise(d *descent) float64
}

// denseModel is the Hessian of a small working set.
type denseModel struct{ hessian, damped []float64 }

func (*denseModel) inStep() bool { return true }

func (m *denseModel) load(_ context.Context, d *descent) error {
	k := len(d.move)
	m.hessian = zeros(m.hessian, k*k)
	for i := range k {
		copy(m.hessian[i*k+i:], d.last.hessianRow(i))
	}
	simd.Symmetrise(m.hessian, k)
	d.frame.PullHessian(m.hessian, k)
	return nil
}

func (m *denseModel) minimise(d *descent) float64 {
	k, x := len(d.move), d.here.x
	m.damped = append(m.damped[:0], m.hessian...)
	problem := activeset.Problem{Hessian: m.damped, Gradient: make([]float64, k), Size: d.size, Coordinates: make([]capability.Coordinate, k)}
	for j, c := range d.coordinates {
		m.damped[j*k+j] = max(m.damped[j*k+j], 0) + c.Square + d.damping.above(leastDamping)*d.metric[j]
		problem.Gradient[j] = d.here.gradient[j] + c.Square*x[j] + c.Linear
		problem.Coordinates[j] = capability.Coordinate{Abs: c.Abs, Kink: c.Kink - x[j], Lower: c.Lower - x[j], Upper: c.Upper - x[j]}
	}
	clear(d.move)
	activeset.Solve(problem, d.move)
	curvature := 0.0
	for j, c := range d.coordinates {
		switch step, shifted := d.move[j], problem.Coordinates[j]; step {
		case shifted.Lower:
			d.trial.x[j] = c.Lower
		case shifted.Upper:
			d.trial.x[j] = c.Upper
		case shifted.Kink:
			d.trial.x[j] = c.Kink
		default:
			d.trial.x[j] = min(max(x[j]+step, c.Lower), c.Upper)
		}
		curvature += d.move[j] * (simd.Dot(m.damped[j*k:(j+1)*k], d.move) - c.Square*d.move[j])
	}
	return max(curvature, 0)
}
