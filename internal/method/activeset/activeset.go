// Package activeset minimises a convex quadratic plus a kink and bounds on each variable, to rounding.
//
// Coordinate descent guesses which variables rest on a kink or a bound, and a primal active-set method
// (Nocedal and Wright, section 16.5) finishes the job, so the accuracy does not depend on the conditioning.
package activeset

import (
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/lagrangian"
)

// rounding is the share of a sum's parts below which the sum counts as 0.
const rounding = 4e-15

// Problem is ½dᵀHd + gᵀd + Σⱼ Abs·|dⱼ − Kink| on the coordinates' bounds.
type Problem struct {
	// Hessian is full, row-major and positive semidefinite, with a positive diagonal.
	Hessian  []float64
	Gradient []float64
	// Size is the size of what each entry of Gradient was summed from. It sets that entry's rounding.
	Size []float64
	// Coordinates give the kinks and bounds. Their Square and Linear are not read.
	Coordinates []capability.Coordinate
	// Scratch, if it is as long as Hessian, saves an allocation.
	Scratch []float64
	// Order lists the variables as a basis should prefer them. Nil means [LastFirst].
	Order []int
}

type solver struct {
	Problem
	n int
	d []float64
	// slope is the quadratic's gradient at d, and noise the rounding in it.
	slope, noise []float64
	basis        *Basis
	// pieces has, for each member of the basis, the interval that it moves in.
	pieces []piece
}

// piece is an interval on which a coordinate is linear.
type piece struct{ low, high, slope float64 }

// Solve moves d to a minimiser. Entries that rest on a kink or bound equal it exactly. Where the
// minimiser is not unique, a variable that depends on earlier ones stays where it is; where there
// is none, d ends very far along a direction of descent.
func Solve(p Problem, d []float64) {
	n := len(d)
	s := &solver{Problem: p, n: n, d: d, slope: make([]float64, n), noise: make([]float64, n), pieces: make([]piece, n)}
	for j, c := range p.Coordinates {
		d[j] = min(max(d[j], c.Lower), c.Upper)
	}
	s.refresh()
	if slices.ContainsFunc(p.Coordinates, hasCorner) {
		s.descend()
	}
	s.factor()
	// The second pass removes the rounding that the first one gathered.
	s.iterate()
	s.refresh()
	s.iterate()
}

func (s *solver) iterate() {
	s.settle()
	for budget := 10*s.n + 100; budget > 0 && s.release(); budget-- {
		s.settle()
	}
}

func hasCorner(c capability.Coordinate) bool {
	return c.Abs > 0 || !math.IsInf(c.Lower, -1) || !math.IsInf(c.Upper, 1)
}

// Subgradient returns the number nearest 0 among slope plus the subgradients of c's kink and bounds at t.
func Subgradient(c capability.Coordinate, t, slope float64) float64 {
	left, right := slope+c.Abs, slope+c.Abs
	if t <= c.Kink {
		left = slope - c.Abs
	}
	if t < c.Kink {
		right = left
	}
	if t <= c.Lower {
		left = math.Inf(-1)
	}
	if t >= c.Upper {
		right = math.Inf(1)
	}
	return min(max(0, left), right)
}

func (s *solver) row(j int) []float64 { return s.Hessian[j*s.n : (j+1)*s.n] }

func (s *solver) refresh() {
	for j, g := range s.Gradient {
		s.slope[j], s.noise[j] = g, rounding*(s.Size[j]+math.Abs(g))
	}
	// By symmetry a row serves as a column, so the variables that have not moved cost nothing.
	for k, d := range s.d {
		if d == 0 {
			continue
		}
		simd.Axpy(s.slope, d, s.row(k))
		lost, noise := rounding*math.Abs(d), s.noise[:s.n]
		for j, h := range s.row(k) {
			noise[j] += lost * math.Abs(h)
		}
	}
}

func (s *solver) move(j int, to float64) {
	if to != s.d[j] {
		simd.Axpy(s.slope, to-s.d[j], s.row(j))
		s.d[j] = to
	}
}

func (s *solver) resting(j int) bool {
	return lagrangian.Pinned(&s.Coordinates[j], s.d[j])
}

// descend runs coordinate descent until the resting variables stay the same.
func (s *solver) descend() {
	const calmSweeps = 3
	order := LastFirst(s.n)
	for sweep, calm := 0, 0; sweep < 10+s.n/2 && calm < calmSweeps; sweep++ {
		calm++
		for _, j := range order {
			c, curve, rested := s.Coordinates[j], s.row(j)[j], s.resting(j)
			if math.Abs(Subgradient(c, s.d[j], s.slope[j])) <= s.noise[j] {
				continue
			}
			c.Square, c.Linear = 0, 0
			s.move(j, c.Prox(s.d[j]-s.slope[j]/curve, 1/curve))
			if rested != s.resting(j) {
				calm = 0
			}
		}
	}
}

func (s *solver) factor() {
	if s.Order == nil {
		s.Order = LastFirst(s.n)
	}
	s.basis = newBasis(s.Hessian, s.n, slices.DeleteFunc(slices.Clone(s.Order), s.resting), s.Scratch)
	for _, j := range s.basis.Members {
		s.pieces[j] = pieceAt(s.Coordinates[j], s.d[j], true)
	}
}

// pieceAt returns the piece of c that holds t. At the kink, rising chooses the side.
func pieceAt(c capability.Coordinate, t float64, rising bool) piece {
	switch {
	case c.Abs == 0:
		return piece{c.Lower, c.Upper, 0}
	case t > c.Kink || t == c.Kink && rising:
		return piece{max(c.Lower, c.Kink), c.Upper, c.Abs}
	}
	return piece{c.Lower, min(c.Upper, c.Kink), -c.Abs}
}

// settle minimises over the basis, dropping each member that reaches the end of its piece.
func (s *solver) settle() {
	for {
		step := make([]float64, len(s.basis.Members))
		for r, j := range s.basis.Members {
			step[r] = -(s.slope[j] + s.pieces[j].slope)
		}
		s.basis.solve(step)
		length, blocked, end := s.reach(step)
		for r, j := range s.basis.Members {
			to := min(max(s.d[j]+length*step[r], s.pieces[j].low), s.pieces[j].high)
			if r == blocked {
				to = end
			}
			s.move(j, to)
		}
		if blocked < 0 {
			return
		}
		s.basis.remove(blocked)
	}
}

// reach returns how much of the step fits in the pieces, and which member, if any, stops it where.
func (s *solver) reach(step []float64) (length float64, blocked int, end float64) {
	length, blocked = 1, -1
	for r, j := range s.basis.Members {
		limit := s.pieces[j].high
		if step[r] < 0 {
			limit = s.pieces[j].low
		}
		fits := (limit - s.d[j]) / step[r]
		if step[r] != 0 && fits < length {
			length, blocked, end = fits, r, limit
		}
	}
	return length, blocked, end
}

// release adds to the basis the variable that gains most by moving, unless that gain proves to be rounding.
// It reports whether there was one.
func (s *solver) release() bool {
	member := make([]bool, s.n)
	// What is left on the members shows how much rounding the solves have added.
	leftover := 0.0
	for _, j := range s.basis.Members {
		member[j] = true
		leftover = max(leftover, math.Abs(s.slope[j]+s.pieces[j].slope)/math.Sqrt(s.row(j)[j]))
	}
	best, bestGain, rising := -1, 4*leftover, false
	for j, c := range s.Coordinates {
		slope := Subgradient(c, s.d[j], s.slope[j])
		if member[j] || math.Abs(slope) <= s.noise[j] {
			continue
		}
		gain := math.Abs(slope) / math.Sqrt(s.row(j)[j])
		if gain > bestGain {
			best, bestGain, rising = j, gain, slope < 0
		}
	}
	if best < 0 {
		return false
	}
	noise := s.inheritedNoise(best)
	if math.Abs(Subgradient(s.Coordinates[best], s.d[best], s.slope[best])) <= noise {
		s.noise[best] = 2 * noise
		return true
	}
	s.pieces[best] = pieceAt(s.Coordinates[best], s.d[best], rising)
	s.basis.add(best)
	return true
}

// inheritedNoise returns the rounding in j's slope if j is a combination of the members, and else 0.
// The step along such a dependence is vast, so rounding must not start it.
func (s *solver) inheritedNoise(j int) float64 {
	_, pivot := s.basis.border(j)
	if pivot > dependentPivot*s.row(j)[j] {
		return 0
	}
	combination := s.basis.column(j)
	s.basis.solve(combination)
	moved := 0.0
	for k, d := range s.d {
		moved += math.Abs(d) * math.Sqrt(s.row(k)[k])
	}
	noise := s.noise[j]
	for r, i := range s.basis.Members {
		leftover := math.Abs(s.slope[i] + s.pieces[i].slope)
		noise += math.Abs(combination[r]) * (s.noise[i] + leftover + rounding/10*moved*math.Sqrt(s.row(i)[i]))
	}
	return noise
}
