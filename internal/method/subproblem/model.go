package subproblem

import (
	"cmp"
	"math"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

const (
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
	// Order is that of [activeset.Problem].
	Order []int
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
	const roundingShare = certificate.CurvatureShare / 1000
	n, frame := s.n, s.frame
	reach := make([]float64, n)
	for j, v := range x {
		reach[j] = certificate.CurvatureShare * math.Abs(v)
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
		b.size[j] += math.Abs(c.Square*x[j]+c.Linear) + certificate.CurvatureShare*math.Abs(c.Square*x[j])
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
// Variable j lies at[j] from origin[j].
func (s *Solver) imbalance(b balance, origin, at []float64) float64 {
	floor, worst := crossShare*s.GradientNorm(b.size), 0.0
	for j, c := range s.coordinates {
		left := activeset.Subgradient(shifted(c, origin[j]), at[j], b.sum[j])
		if left != 0 {
			worst = max(worst, math.Abs(left)/(b.size[j]+math.Abs(left-b.sum[j])+floor*s.units[j]))
		}
	}
	return worst
}

// Reach returns the length against which moves from x are measured.
func (s *Solver) Reach(m *Model, x []float64) float64 {
	reach := cmp.Or(m.Length, leastLength)
	for j, u := range s.frame.Centred(x) {
		if s.frame.Shift != nil && j == s.frame.Pivot {
			u *= certificate.CurvatureShare
		}
		reach = max(reach, math.Abs(u)*s.units[j])
	}
	return reach
}

// Propose returns x, with the scales that the certificate's floors are taken from.
func (s *Solver) Propose(m *Model, x []float64) *certificate.Proposal {
	// A point may run away, and the model's length does not follow it.
	const mostGrowth = 100
	length := s.Reach(m, x)
	if m.Length > 0 {
		length = min(length, mostGrowth*m.Length)
	}
	return &certificate.Proposal{X: x, Units: s.units, Length: length, Frame: s.frame}
}

// Judge adds the public parts to the tally of all other terms, with the multipliers of the last
// [Solver.Minimise], and returns the verdict.
func (s *Solver) Judge(t *certificate.Tally) certificate.Verdict {
	for _, part := range s.smooth {
		t.AddSmooth(part)
	}
	for _, b := range s.blocks {
		if b.part != nil {
			t.AddPair(b.part, b.near, b.dual)
		} else {
			t.AddPoints(certificate.MapOfRows(b.raw), b.coordinates, b.near, b.dual)
		}
	}
	return t.Judge(s.coordinates)
}

// Estimate is the verdict on x as far as the model's sizes tell it, where its terms have the given gradient.
func (s *Solver) Estimate(m *Model, x, gradient []float64) certificate.Verdict {
	t := s.Propose(m, x).Tally(nil)
	t.AddTotals(gradient, m.Size)
	return s.Judge(t)
}

// Residual is that of [Solver.Estimate].
func (s *Solver) Residual(m *Model, x, gradient []float64) float64 {
	return s.Estimate(m, x, gradient).Residual
}
