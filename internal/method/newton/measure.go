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

// ResidualAt returns the residual of a point that another method found, for one round, or NaN
// where a loss has a kink. The method must not have run.
func (m *Method) ResidualAt(ctx context.Context, x []float64) (float64, error) {
	if m.hasKinks() {
		return math.NaN(), nil
	}
	if err := m.begin(ctx, x); err != nil || m.ended != nil {
		return math.NaN(), err
	}
	atX, err := m.plan(ctx)
	if err != nil {
		return math.NaN(), err
	}
	// Such a point seldom lies exactly on a kink or a bound. The subgradients at the end of the Newton
	// step serve as well, if the length of that step counts.
	model := m.model()
	distance := m.local.Length(m.step.Move) / m.local.Reach(model, x)
	return min(atX, max(distance, m.local.Residual(model, m.step.X, model.Gradient))), nil
}

// Misfit measures, for one round, how far x is from the best fits of the model that the method has
// fitted alone. best is the least value, and it returns the model's value at x too.
func (m *Method) Misfit(ctx context.Context, x []float64, best float64) (misfit, value float64, err error) {
	wanted := withGradient
	if m.here.kinked() {
		wanted = valueOnly
	}
	points, _, err := m.ask(ctx, m.newRequest(probe{x, wanted}))
	if err != nil {
		return 0, 0, err
	}
	at := points[0]
	if value = at.head[sumModel]; m.here.kinked() {
		return max(0, value-best) / m.gapScale(at), value, nil
	}
	return m.local.Residual(m.model(), x, at.gradient), value, nil
}

// Flat returns the affine set through the method's point along which its model has no curvature.
// For a loss with a kink it is all points.
func (m *Method) Flat(ctx context.Context) (component.Set, error) {
	x, frame := m.here.x, m.common.frame
	n := len(x)
	if m.here.kinked() {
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
