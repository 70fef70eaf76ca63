package path

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/linesearch"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// modelAccuracy is the backward error to which a model is minimised: a little above rounding, and far
// below any tolerance.
const modelAccuracy = 1e-12

type sparsitySolver struct {
	sparsity
	sequence activeset.Sequence
	// scaled has the coordinates at the current λ.
	scaled                         []capability.Coordinate
	hessian, gradient, noise, next []float64
}

func (s *sparsitySolver) scale(lambda float64) {
	s.scaled = append(s.scaled[:0], s.coordinates...)
	for j := range s.scaled {
		s.scaled[j].Abs *= lambda
		s.scaled[j].Square *= lambda
	}
}

func (s *sparsitySolver) minimise(ctx context.Context, q *quadratic, sameHessian bool, lambda float64, x []float64) bool {
	s.noise = append(s.noise[:0], q.size...)
	floats.Scale(modelAccuracy, s.noise)
	hasRidge := slices.ContainsFunc(s.coordinates, func(c capability.Coordinate) bool { return c.Square > 0 })
	switch {
	case len(s.groups) > 0:
		s.minimiseGroups(ctx, q, lambda, x)
	case hasRidge:
		s.expand(q.centre, q.gradient, q.hessian, lambda)
		s.solve(s.hessian, s.gradient, q.centre, x)
	default:
		if !sameHessian {
			s.sequence.Forget()
		}
		s.scale(lambda)
		s.solve(q.hessian, q.gradient, q.centre, x)
	}
	return ctx.Err() == nil && finite(floats.Sum(x))
}

func (s *sparsitySolver) solve(hessian, gradient, centre, x []float64) {
	s.sequence.Solve(activeset.Problem{Hessian: hessian, Gradient: gradient, Size: s.noise, Coordinates: s.scaled}, centre, x)
}

// expand makes the solver's own model: the given one plus the ridges.
func (s *sparsitySolver) expand(centre, gradient, hessian []float64, lambda float64) {
	s.scale(lambda)
	s.sequence.Forget()
	s.hessian, s.gradient = append(s.hessian[:0], hessian...), append(s.gradient[:0], gradient...)
	for j, c := range s.scaled {
		s.hessian[j*len(centre)+j] += c.Square
		s.gradient[j] += c.Square * centre[j]
	}
}

// minimiseGroups alternates a sweep of block coordinate descent (Tseng and Yun), which finds the groups that
// are 0, with a Newton step on the others, where the norms are smooth.
func (s *sparsitySolver) minimiseGroups(ctx context.Context, q *quadratic, lambda float64, x []float64) {
	const maxSteps, maxHalvings, sweeps = 200, 30, 4
	here := quadratic{centre: x, gradient: make([]float64, len(x)), size: q.size, hessian: q.hessian}
	target, trial := make([]float64, len(x)), make([]float64, len(x))
	for range maxSteps {
		q.change(here.gradient, x)
		if s.residual(&here, lambda) <= modelAccuracy || ctx.Err() != nil {
			return
		}
		for range sweeps {
			for _, g := range s.groups {
				s.descend(g, &here, lambda)
			}
		}
		s.expand(x, here.gradient, q.hessian, lambda)
		for _, g := range s.groups {
			s.expandGroup(g, x, lambda)
		}
		copy(target, x)
		s.solve(s.hessian, s.gradient, x, target)
		floats.Sub(target, x)
		before := lambda * s.value(x)
		_, _ = linesearch.Backtrack(maxHalvings, func(length float64) (bool, float64, error) { // no trial fails
			floats.AddScaledTo(trial, x, length, target)
			for _, g := range s.groups {
				g.stopAtZero(trial, x)
			}
			falls := here.change(nil, trial)+lambda*s.value(trial) <= before*(1+valueRounding)
			if falls {
				copy(x, trial)
			}
			return falls, 0, nil
		})
	}
}

// stopAtZero sets the group to 0 in to if it has turned against from, since the model of its norm ends there.
func (g group) stopAtZero(to, from []float64) {
	overlap := 0.0
	for k, j := range g.members {
		overlap += g.weights[k] * g.weights[k] * to[j] * from[j]
	}
	for i := 0; overlap < 0 && i < len(g.members); i++ {
		to[g.members[i]] = 0
	}
}

// descend moves one group of q's centre, and keeps q's gradient true. The group goes to 0 if that is best,
// and otherwise takes a proximal gradient step.
func (s *sparsitySolver) descend(g group, q *quadratic, lambda float64) {
	m, x := len(q.centre), q.centre
	s.gradient, s.next = slices.Grow(s.gradient[:0], m)[:m], append(s.next[:0], make([]float64, len(g.members))...)
	// By Gershgorin's theorem this bounds the block's curvature, in the variables that its norm sees.
	curvature := 0.0
	for k, j := range g.members {
		sum := lambda * s.coordinates[j].Square / g.weights[k]
		s.gradient[j] = q.gradient[j]
		for r, i := range g.members {
			s.gradient[j] -= q.hessian[j*m+i] * x[i]
			sum += math.Abs(q.hessian[j*m+i]) / g.weights[r]
		}
		curvature = max(curvature, sum/g.weights[k])
	}
	next := s.next
	excess, _ := s.excess(g, s.gradient, lambda)
	if excess > lambda {
		for k, j := range g.members {
			c, weight := s.coordinates[j], g.weights[k]
			v := weight*x[j] - (q.gradient[j]+lambda*c.Square*x[j])/(weight*curvature)
			next[k] = math.Copysign(max(0, math.Abs(v)-lambda*c.Abs/(weight*curvature)), v)
		}
		floats.Scale(max(0, 1-lambda/(curvature*floats.Norm(next, 2))), next)
		floats.Div(next, g.weights)
	}
	for k, j := range g.members {
		if next[k] != x[j] {
			simd.Axpy(q.gradient, next[k]-x[j], q.hessian[j*m:(j+1)*m])
			x[j] = next[k]
		}
	}
}

// expandGroup adds a group's norm to the solver's model, or holds the group at 0 if it is there.
func (s *sparsitySolver) expandGroup(g group, x []float64, lambda float64) {
	m, norm := len(x), g.norm(x)
	normal := func(k int) float64 { return g.weights[k] * g.weights[k] * x[g.members[k]] / norm }
	for k, j := range g.members {
		if norm == 0 {
			s.scaled[j] = activeset.Pinned(0)
			continue
		}
		s.gradient[j] += lambda * normal(k)
		for r, i := range g.members {
			curvature := -normal(k) * normal(r)
			if r == k {
				curvature = max(0, curvature+g.weights[k]*g.weights[k])
			}
			s.hessian[j*m+i] += lambda * curvature / norm
		}
	}
}

// residual gives each group its best subgradient, and leaves the rest to the certificate.
func (s *sparsitySolver) residual(q *quadratic, lambda float64) float64 {
	s.scale(lambda)
	x, gradient, size := q.centre, q.gradient, q.size
	if len(s.groups) > 0 {
		gradient, size = slices.Clone(gradient), slices.Clone(size)
	}
	for _, g := range s.groups {
		norm := g.norm(x)
		excess, _ := s.excess(g, gradient, lambda)
		for k, j := range g.members {
			var slope float64
			left := math.Abs(gradient[j]) - s.scaled[j].Abs
			if norm > 0 {
				slope = lambda * g.weights[k] * g.weights[k] * x[j] / norm
			} else if left > 0 {
				slope = -math.Copysign(left, gradient[j]) * min(1, lambda/excess)
			}
			gradient[j] += slope
			size[j] += math.Abs(slope)
		}
	}
	return certificate.Stationarity(x, gradient, size, s.scaled)
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
