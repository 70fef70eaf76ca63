package newton

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/affine"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// ResidualAt certifies a point that another method found, for two rounds, or returns NaN
// where a loss has a kink. The method must not have run.
func (m *Method) ResidualAt(ctx context.Context, x []float64) (float64, error) {
	if m.hasKinks() {
		return math.NaN(), nil
	}
	if err := m.begin(ctx, x); err != nil || m.ended != nil {
		return math.NaN(), err
	}
	it, err := m.plan(ctx)
	if err != nil {
		return math.NaN(), err
	}
	// Such a point seldom lies exactly on a kink or a bound. So it is moved onto those that Newton's step
	// ends on, and that distance counts.
	it.X = m.local.Pin(x, m.step.X)
	verdict, err := m.certify(ctx, &it, false)
	distance := m.local.Length(floats.SubTo(it.X, it.X, x)) / m.local.Reach(m.model(), x)
	return max(verdict.Residual, distance), err
}

// Misfit measures, for one round, how far x is from the best fits of the model that the method has
// fitted alone. best is the least value, and it returns the model's value at x too.
func (m *Method) Misfit(ctx context.Context, x []float64, best float64) (misfit, value float64, err error) {
	points, _, err := m.ask(ctx, m.newRequest(probe{x, withGradient}))
	if err != nil {
		return 0, 0, err
	}
	at := points[0]
	value = at.head[sumModel]
	if m.here.hasBarrier() {
		return max(0, value-best-rounding*value) / max(m.gapScale(at), cancelled*cancelled*m.startLoss), value, nil
	}
	return m.local.Residual(m.model(), x, at.gradient), value, nil
}

// Flat returns the affine set through the method's point along which its model has no curvature.
// For a loss with a kink it is all points.
func (m *Method) Flat(ctx context.Context) (component.Set, error) {
	x, frame := m.here.x, m.common.frame
	n := len(x)
	if m.here.hasBarrier() {
		return new(affine.Set), nil
	}
	if m.here.head[sumDuals] > 0 {
		// A step of 0 makes each dual its row's slope, and so the curvatures the true ones.
		q := m.newRequest(probe{x, withHessian})
		q.from, q.move = x, make([]float64, n)
		points, _, err := m.ask(ctx, q)
		if err != nil {
			return nil, err
		}
		m.moveTo(points[0])
	}
	flat, _ := affine.Stationary(m.here.hessian, make([]float64, n))
	if len(flat.Normals) == n {
		return component.Box(slices.Clone(x), slices.Clone(x))
	}
	if frame.Shift != nil && len(flat.Normals) > 0 {
		for _, normal := range flat.Normals {
			floats.AddScaled(normal, normal[frame.Pivot], frame.Shift)
		}
		rows := &matrix.Dense{Rows: len(flat.Normals), Cols: n, Data: slices.Concat(flat.Normals...)}
		flat, _ = affine.Solutions(rows, make([]float64, rows.Rows))
	}
	for k, normal := range flat.Normals {
		flat.Offset[k] = simd.Dot(normal, x)
	}
	return flat, nil
}
