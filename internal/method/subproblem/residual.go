package subproblem

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
	// curvatureShare is how much of |H||u| counts among a gradient's parts. Without it a perfect
	// fit, whose slopes all vanish, would have no parts to be measured against.
	curvatureShare = 1e-4
	// crossShare is how much of the largest part of any variable counts for each of the others.
	crossShare = 1e-2
	// leastLength stands in for the length of a problem that has no curvature and whose point is 0.
	leastLength = 1e-3
)

// Model is a quadratic expansion about X, in the frame.
type Model struct {
	X, Gradient []float64
	// Hessian is full and row-major.
	Hessian []float64
	// Size has, for each entry of Gradient, the size of the parts that it was summed from.
	Size []float64
	// Length is how far, in units, the answer may be expected to lie from 0, or 0 if that is unknown.
	Length float64
	// Damping adds ½·Damping·‖units ∘ d‖² for a move d.
	Damping float64
	// MostSize, unless 0, bounds in units what the public parts' curvature adds to the sizes.
	MostSize float64
}

// balance is a sum of gradients, beside the sum of their sizes.
type balance struct{ sum, size []float64 }

func newBalance(n int) balance { return balance{make([]float64, n), make([]float64, n)} }

func (b balance) add(gradient []float64) {
	for j, g := range gradient {
		b.sum[j] += g
		b.size[j] += math.Abs(g)
	}
}

// AddCurvatureSize adds to size the share of |H||u| that counts among a gradient's parts.
// The pivot holds the offsets of the data, so of it only the rounding counts.
// Along a ray |H||u| grows without end and would hide any gradient, so most, unless 0, bounds it in units.
func (s *Solver) AddCurvatureSize(size, hessian, x []float64, most float64) {
	const roundingShare = 1e-7
	n, frame := s.n, s.frame
	reach := make([]float64, n)
	for j, v := range x {
		reach[j] = curvatureShare * math.Abs(v)
	}
	if frame.Shift != nil {
		reach[frame.Pivot] = roundingShare * math.Abs(x[frame.Pivot])
		for j, shift := range frame.Shift {
			reach[frame.Pivot] += roundingShare * math.Abs(shift*x[j])
		}
	}
	for j, unit := range s.units {
		sum := 0.0
		for k, h := range hessian[j*n : (j+1)*n] {
			sum += math.Abs(h) * reach[k]
		}
		if most > 0 {
			sum = min(sum, most*unit)
		}
		size[j] += sum
	}
}

// SmoothForce returns the size of the smooth parts' gradients at x, free of units.
func (s *Solver) SmoothForce(x []float64) float64 {
	b := newBalance(s.n)
	s.addSmooth(b, x)
	return s.Force(b.size)
}

// addSmooth adds the gradients at x of the smooth parts and of the coordinates' smooth share.
func (s *Solver) addSmooth(b balance, x []float64) {
	gradient := make([]float64, s.n)
	for _, part := range s.smooth {
		clear(gradient)
		part.AddGradient(gradient, 1, x)
		s.frame.PullGradient(gradient)
		b.add(gradient)
	}
	for j, c := range s.coordinates {
		b.sum[j] += c.Square*x[j] + c.Linear
		b.size[j] += math.Abs(c.Square*x[j]+c.Linear) + curvatureShare*math.Abs(c.Square*x[j])
	}
}

// smoothHessian returns the full Hessian of the smooth parts at x, or nil if there are none.
func (s *Solver) smoothHessian(x []float64) []float64 {
	if len(s.smooth) == 0 {
		return nil
	}
	hessian := make([]float64, s.n*s.n)
	for _, part := range s.smooth {
		part.AddHessian(hessian, 1, x)
	}
	simd.Symmetrise(hessian, s.n)
	s.frame.PullHessian(hessian, s.n)
	return hessian
}

func (b balance) addDual(of *block, dual []float64) {
	gradient := make([]float64, len(b.sum))
	of.rows.AddRows(gradient, 0, dual)
	b.add(gradient)
}

// imbalance returns the largest entry of the least subgradient, relative to its parts.
// Variable j lies at[j] from origin[j]; a nil origin is 0.
func (s *Solver) imbalance(b balance, origin, at []float64) float64 {
	floor, worst := crossShare*s.Force(b.size), 0.0
	for j, c := range s.coordinates {
		if origin != nil {
			c = shifted(c, origin[j])
		}
		if left := activeset.Subgradient(c, at[j], b.sum[j]); left != 0 {
			worst = max(worst, math.Abs(left)/(b.size[j]+math.Abs(left-b.sum[j])+floor*s.units[j]))
		}
	}
	return worst
}

// Reach returns the length against which moves from x are measured.
func (s *Solver) Reach(m *Model, x []float64) float64 {
	reach := m.Length
	if reach == 0 {
		reach = leastLength
	}
	for j, u := range s.frame.Centred(x) {
		if s.frame.Shift != nil && j == s.frame.Pivot {
			u *= curvatureShare
		}
		reach = max(reach, math.Abs(u)*s.units[j])
	}
	return reach
}

// Residual measures a subgradient of the whole problem at x, where the model's terms have the
// given gradient. It uses the multipliers of the last [Solver.Minimise], and is never smaller than
// the relative distance from x to the points where those are subgradients.
func (s *Solver) Residual(m *Model, x, gradient []float64) float64 {
	b := newBalance(s.n)
	copy(b.sum, gradient)
	copy(b.size, s.sizes(m))
	s.addSmooth(b, x)
	if hessian := s.smoothHessian(x); hessian != nil {
		s.AddCurvatureSize(b.size, hessian, x, m.MostSize)
	}
	gap := 0.0
	for _, block := range s.blocks {
		b.addDual(block, block.dual)
		gap = max(gap, block.gap(block.at(x)))
	}
	return max(s.imbalance(b, nil, x), gap/s.Reach(m, x))
}
