package admm

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// seekHiddenRay keeps a point at which some rows have faded from passing until the checks also try its hidden ray.
func (s *stage) seekHiddenRay(ctx context.Context, r *reading) (err error) {
	const productsPerVariable = 5
	if s.sought || !r.faded || r.worst() > s.tolerance {
		return nil
	}
	s.sought = true
	// The intercept alone may be the ray. Entries are dropped in the frame, where that moves no offset into it.
	free := certificate.Unresisted(s.x, s.coordinates, objective.Variables{})
	for i := 0; free != nil && i < len(s.problem.Public); i++ {
		part := s.problem.Public[i : i+1]
		if part[0].Over != nil && !part[0].IsSmooth() && certificate.FinalSlope(part, s.public.frame.Uncentred(free)) > 0 {
			for _, j := range part[0].Over {
				free[j] = 0
			}
		}
	}
	if free == nil {
		return nil
	}
	s.hidden, err = certificate.HiddenRay(free, s.metric, productsPerVariable*min(s.n, maxDense), func(dst, v []float64) error {
		e := product{at: s.x, vector: v}
		err := s.sum(ctx, opProduct, &e)
		copy(dst, e.product)
		return err
	})
	if s.hidden != nil {
		r.Residual = 1
	}
	return err
}

// product multiplies a vector by the losses' Hessian at a point. The other terms, but for the stage's coordinates,
// resist every move with their penalties.
type product struct{ at, vector, product []float64 }

func (e *product) args(f *round.Fields, n int) { f.Vector(n, &e.at, &e.vector) }

func (e *product) totals(f *round.Fields, n int) { f.Vector(n, &e.product) }

func (e *product) serve(o *owner) {
	for _, t := range o.terms {
		t.measure(e.at)
		t.k.apply(t.slope, t.k.gather(e.vector))
		switch {
		case t.fused:
			continue
		case t.isJoint():
			clear(t.spare)
			t.part.Form().Fit.AddHessianProduct(t.spare, t.image, t.slope)
		case t.rows != nil && t.smooth != nil:
			t.rows.Evaluate(0, nil, t.spare, t.image)
			floats.Mul(t.spare, t.slope)
		default:
			floats.MulTo(t.spare, t.penalty, t.slope)
		}
		t.k.adjoint(t.local, t.spare)
		t.k.scatter(e.product, t.local)
	}
}

func (t *term) isJoint() bool { return t.rows == nil && t.part.Form().Fit != nil }

// faded reports whether some row may have faded. It needs image to be Kx.
func (t *term) faded() bool {
	if t.rows == nil || t.smooth == nil || !t.rows.Loss.Traits().MaySeparate() {
		return t.isJoint()
	}
	t.rows.Evaluate(0, nil, t.spare, t.image)
	for i, curvature := range t.spare {
		if curvature < certificate.FadedCurvature*t.rows.WeightOf(i) {
			return true
		}
	}
	return false
}
