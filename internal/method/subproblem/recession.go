package subproblem

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// resists reports that c rises, or ends, as its variable moves for ever at this rate.
func resists(c capability.Coordinate, rate float64) bool {
	return c.Abs > 0 || c.Square > 0 || rate >= 0 && !math.IsInf(c.Upper, 1) || rate <= 0 && !math.IsInf(c.Lower, -1)
}

// Unresisted returns move without the entries that a term on single variables resists.
func (s *Solver) Unresisted(move []float64) []float64 {
	free := slices.Clone(move)
	for j, c := range s.coordinates {
		if resists(c, move[j]) {
			free[j] = 0
		}
	}
	return free
}

// Flatten returns a direction near the move from x along which the public parts are level, and which
// the full hessian maps to 0. It overwrites that. curvature is the problem's own, in units.
func (s *Solver) Flatten(x, move, hessian []float64, curvature float64) []float64 {
	// A term that is flat here may curve farther on, so its Hessian at the horizon counts too.
	const flat, horizon = 1e-12, 1e9
	n, ray := s.n, s.Unresisted(move)
	for _, b := range s.blocks {
		weights := make([]float64, len(b.lengths))
		matrix.MulVec(weights, b.rows, move)
		for i, rate := range weights {
			weights[i] = 0
			if b.part != nil || resists(b.coordinates[i], rate) {
				weights[i] = curvature / (b.lengths[i] * b.lengths[i])
			}
		}
		b.rows.AddGram(hessian, 0, weights, nil)
	}
	simd.Symmetrise(hessian, n)
	if smooth := s.smoothHessian(x); smooth != nil {
		floats.Add(smooth, s.smoothHessian(floats.AddScaledTo(make([]float64, n), x, horizon, s.frame.Uncentred(ray))))
		// A light term must hold the ray as firmly as a heavy one.
		if s.Curvature(smooth) > 0 {
			floats.AddScaled(hessian, curvature/s.Curvature(smooth), smooth)
		}
	}
	basis := activeset.NewBasis(hessian, n, slices.DeleteFunc(activeset.LastFirst(n), func(j int) bool {
		return resists(s.coordinates[j], move[j]) || hessian[j*n+j] <= flat*curvature*s.units[j]*s.units[j]
	}))
	basis.Cancel(ray)
	return ray
}
