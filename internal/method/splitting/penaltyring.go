package splitting

import (
	"context"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// penaltyRing is the problem as a [cyclic.DualRing]: the sites, and then the public terms.
// It makes no round in which the sites would have nothing to do.
type penaltyRing struct {
	link    *link
	private profile
	public  *owner
	// g is nil where there is no constraint.
	g        *constraint
	variates variates
}

func (r *penaltyRing) AddGradient(ctx context.Context, dst []float64, scale float64, x []float64) error {
	if r.private.Gradients > 0 {
		total, err := r.link.sum(ctx, request{op: opGradient, x: x})
		if err != nil {
			return err
		}
		simd.Axpy(dst, scale, total.vector)
	}
	r.public.addGradient(dst, scale, x)
	return nil
}

func (r *penaltyRing) Sweep(ctx context.Context, x []float64, step float64) error {
	return r.lap(ctx, request{op: opSweep, step: step}, x)
}

func (r *penaltyRing) Pass(ctx context.Context, x []float64, step float64) error {
	return r.lap(ctx, request{op: opPass, step: step, everyComponent: true}, x)
}

func (r *penaltyRing) lap(ctx context.Context, q request, x []float64) error {
	if r.variates.due() {
		r.variates.laps = append(r.variates.laps, append([]float64{q.step}, x...))
		q.op = opRecord
	}
	return r.visit(ctx, q, x)
}

// visit takes x through the components of the sites, and then the public ones.
func (r *penaltyRing) visit(ctx context.Context, q request, x []float64) error {
	simd.Axpy(x, -q.step, r.variates.total)
	var recorded []float64
	if q.op == opRecord {
		recorded = make([]float64, len(x))
		r.variates.total = recorded
	}
	if r.private.Proxes > 0 || q.everyComponent && r.private.Gradients > 0 {
		total, err := r.link.lap(ctx, q, x)
		if err != nil {
			return err
		}
		copy(recorded, total.vector)
	}
	r.public.visit(x, q.step, q.everyComponent, recorded)
	return nil
}

func (r *penaltyRing) AddConstraintGradient(ctx context.Context, dst []float64, scale float64, x []float64) error {
	if r.g == nil {
		return nil
	}
	gradient, err := r.constraintGradient(ctx, x)
	simd.Axpy(dst, scale, gradient)
	return err
}

func (r *penaltyRing) ConstraintProx(ctx context.Context, x []float64, step float64) error {
	if r.g == nil || step == 0 {
		return nil
	}
	return r.g.prox(ctx, x, step)
}

func (r *penaltyRing) Predict(ctx context.Context, dst []float64, step float64, x []float64) error {
	r.public.duals.predict(dst, -step, x, step)
	return r.forward(ctx, opPredict, dst, step, x)
}

func (r *penaltyRing) Correct(ctx context.Context, dst []float64, step float64, p []float64) error {
	r.public.duals.correct(dst, -step, p, step)
	return r.forward(ctx, opCorrect, dst, step, p)
}

// forward takes the step on G and on the sites' duals, in one round.
func (r *penaltyRing) forward(ctx context.Context, op string, dst []float64, step float64, x []float64) error {
	if r.private.Gradients+r.private.Duals > 0 {
		total, err := r.link.sum(ctx, request{op: op, step: step, x: x})
		if err != nil {
			return err
		}
		simd.Axpy(dst, -step, total.vector)
	}
	r.public.addGradient(dst, -step, x)
	return nil
}
