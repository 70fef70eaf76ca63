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
	g       *constraint
	scratch []float64
}

func (r *penaltyRing) AddGradient(ctx context.Context, dst []float64, scale float64, x []float64) error {
	if r.private.Gradients > 0 {
		total, err := r.link.sum(ctx, opGradient, len(x), x)
		if err != nil {
			return err
		}
		simd.Axpy(dst, scale, total)
	}
	r.public.addGradient(dst, scale, x)
	return nil
}

func (r *penaltyRing) Sweep(ctx context.Context, x []float64, step float64) error {
	if r.private.Proxes > 0 {
		if _, err := r.link.lap(ctx, opSweep, x, 0, step); err != nil {
			return err
		}
	}
	r.public.sweep(x, step)
	return nil
}

func (r *penaltyRing) Pass(ctx context.Context, x []float64, step float64) error {
	if r.private.Proxes+r.private.Gradients > 0 {
		if _, err := r.link.lap(ctx, opPass, x, 0, step); err != nil {
			return err
		}
	}
	r.public.pass(x, step, r.scratch)
	return nil
}

func (r *penaltyRing) AddConstraintGradient(ctx context.Context, dst []float64, scale float64, x []float64) error {
	if r.g == nil {
		return nil
	}
	gradient, err := r.g.gradient(ctx, x)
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
		total, err := r.link.sum(ctx, op, len(x), []float64{step}, x)
		if err != nil {
			return err
		}
		simd.Axpy(dst, -step, total)
	}
	r.public.addGradient(dst, -step, x)
	return nil
}
