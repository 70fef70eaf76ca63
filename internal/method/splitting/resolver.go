package splitting

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

// resolver is the map J of the fixed-step methods, as a [cyclic.CurvedResolver].
type resolver struct {
	link    *link
	private profile
	public  *owner
	// metric is nil for the identity.
	metric []float64
	// share is the public prox terms and the constraint, or nil if there are none.
	share *proxShare

	// from and to are G at J's last argument and at the point that it was compared with.
	from, to memo
	// corrections is the sum of all owners' corrections, which were found at lastStep.
	corrections []float64
	lastStep    float64
}

func (r *resolver) Resolve(ctx context.Context, dst, y []float64, step float64) error {
	gradient, err := r.from.get(ctx, y, r.addGradient)
	if err != nil {
		return err
	}
	floats.AddScaledTo(dst, y, -step, gradient)
	for j, m := range r.metric {
		dst[j] = y[j] - step*gradient[j]/m
	}
	return r.prox(ctx, dst, step)
}

func (r *resolver) addGradient(ctx context.Context, dst, x []float64) error {
	if r.private.Gradients > 0 {
		total, err := r.link.sum(ctx, request{op: opGradient, x: x})
		if err != nil {
			return err
		}
		copy(dst, total.vector)
	}
	r.public.addGradient(dst, 1, x)
	return nil
}

func (r *resolver) Curvature(ctx context.Context, from, to []float64) (float64, error) {
	const tooNear = 1e-12
	if floats.Distance(from, to, 2) <= tooNear*floats.Norm(from, 2) {
		return 0, nil
	}
	before, err := r.from.get(ctx, from, r.addGradient)
	if err != nil {
		return 0, err
	}
	after, err := r.to.get(ctx, to, r.addGradient)
	if err != nil {
		return 0, err
	}
	var bend, squares float64
	for j := range from {
		move, weight := to[j]-from[j], 1.0
		if r.metric != nil {
			weight = r.metric[j]
		}
		bend += (after[j] - before[j]) * move
		squares += weight * move * move
	}
	if math.IsInf(squares, 1) {
		return squares, nil
	}
	return bend / squares, nil
}

// saddleResolver is J on pairs (x, v) in the block metric [[I/τ, −Lᵀ], [−L, I/σ]], at α = 1:
//
//	x = prox of τ·Σ(prox terms) at y − τ(G(y) + Lᵀw)
//	v = prox of σf* at w + σL(2x − y)
//
// The sites take the second line at the start of the next J, so that J costs one round.
type saddleResolver struct {
	resolver   *resolver
	state      *cyclic.State
	tau, sigma cyclic.Schedule

	next blend
	// reflected is 2x − y of the last J, and owed its σ.
	reflected []float64
	owed      float64
}

func (r *saddleResolver) ExtrapolateDuals(theta float64) { r.next = blend{weight: theta} }

func (r *saddleResolver) RelaxDuals(rho float64) { r.next = blend{relax: true, weight: rho} }

func (r *saddleResolver) Resolve(ctx context.Context, dst, y []float64, _ float64) error {
	plain, k := r.resolver, r.state.Cycles+1
	tau, sigma := r.tau(k), r.sigma(k)
	copy(dst, y)
	if plain.private.Gradients+plain.private.Duals > 0 {
		total, err := plain.link.sum(ctx, request{op: opSaddle, step: r.owed, blend: r.next, reflected: r.reflected, x: y})
		if err != nil {
			return err
		}
		simd.Axpy(dst, -tau, total.vector)
	}
	plain.public.addGradient(dst, -tau, y)
	plain.public.duals.descend(dst, -tau, r.next)
	if err := plain.prox(ctx, dst, tau); err != nil {
		return err
	}
	for j, x := range dst {
		r.reflected[j] = 2*x - y[j]
	}
	r.owed = sigma
	plain.public.duals.ascend(r.reflected, sigma)
	return nil
}
