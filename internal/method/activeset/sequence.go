package activeset

import (
	"cmp"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Sequence solves problems one after another, each from a start near its answer, as along a
// regularisation path. While the Hessian stays the same it updates one factor, and it releases many
// variables at a time (Júdice and Pires's block pivoting, with the ratio test kept so that it cannot cycle).
// The zero Sequence is ready for use.
type Sequence struct {
	solver
	// settled is the point that slope belongs to.
	settled       []float64
	member        []bool
	step, pull    []float64
	scratch, gain []float64
}

// Forget drops the factor. It must be called when the entries of the Hessian change.
func (s *Sequence) Forget() { s.basis = nil }

// Solve moves x to a minimiser of the problem whose quadratic is in d = x − centre, and whose
// coordinates are in x. A slope within the problem's Size counts as 0.
func (s *Sequence) Solve(p Problem, centre, x []float64) {
	n := len(x)
	s.Problem, s.n, s.d = p, n, x
	s.slope, s.settled = append(s.slope[:0], p.Gradient...), append(s.settled[:0], centre...)
	s.pieces, s.member, s.gain = resized(s.pieces, n), resized(s.member, n), resized(s.gain, n)
	for j, c := range p.Coordinates {
		x[j] = min(max(x[j], c.Lower), c.Upper)
	}
	s.updateSlope()
	s.matchBasis()
	for range n + 100 {
		s.settleMembers()
		s.updateSlope()
		if !s.releaseMany() {
			return
		}
	}
}

func resized[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }

func (s *Sequence) updateSlope() {
	for j, t := range s.d {
		if t != s.settled[j] {
			simd.Axpy(s.slope, t-s.settled[j], s.row(j))
			s.settled[j] = t
		}
	}
}

// matchBasis makes the variables that do not rest the members, as far as they are independent.
func (s *Sequence) matchBasis() {
	if s.basis == nil {
		free := slices.DeleteFunc(LastFirst(s.n), s.resting)
		s.scratch = resized(s.scratch, len(free)*len(free))
		s.basis = newBasis(s.Hessian, s.n, free, s.scratch)
	}
	for r, j := range slices.Backward(s.basis.Members) {
		if s.resting(j) {
			s.basis.remove(r)
		}
	}
	s.markMembers()
	for j := range s.n {
		if !s.member[j] && !s.resting(j) {
			s.addIfIndependent(j)
		}
		s.pieces[j] = pieceAt(s.Coordinates[j], s.d[j], true)
	}
}

func (s *Sequence) markMembers() {
	clear(s.member)
	for _, j := range s.basis.Members {
		s.member[j] = true
	}
}

func (s *Sequence) addIfIndependent(j int) bool {
	row, pivot := s.basis.border(j)
	independent := pivot > dependentPivot*s.row(j)[j]
	if independent {
		s.basis.extend(j, row, pivot)
	}
	return independent
}

// settleMembers minimises over the basis, dropping each member that reaches the end of its piece.
// A share of a Newton step takes that share off the members' slopes, so the Hessian is not read.
func (s *Sequence) settleMembers() {
	s.pull = s.pull[:0]
	for _, j := range s.basis.Members {
		s.pull = append(s.pull, -(s.slope[j] + s.pieces[j].slope))
	}
	for {
		s.step = append(s.step[:0], s.pull...)
		s.basis.solve(s.step)
		length, blocked, end := s.reach(s.step)
		for r, j := range s.basis.Members {
			s.d[j] = min(max(s.d[j]+length*s.step[r], s.pieces[j].low), s.pieces[j].high)
			s.pull[r] *= 1 - length
		}
		if blocked < 0 {
			return
		}
		s.d[s.basis.Members[blocked]] = end
		for r, j := range slices.Backward(s.basis.Members) {
			if s.step[r] < 0 && s.d[j] == s.pieces[j].low || s.step[r] > 0 && s.d[j] == s.pieces[j].high {
				s.basis.remove(r)
				s.pull = slices.Delete(s.pull, r, r+1)
			}
		}
	}
}

// releaseMany adds to the basis the variables that gain most by moving, and reports whether there were any.
func (s *Sequence) releaseMany() bool {
	s.markMembers()
	var gaining []int
	for j, c := range s.Coordinates {
		if s.member[j] {
			continue
		}
		if pull := Subgradient(c, s.d[j], s.slope[j]); math.Abs(pull) > s.Size[j] {
			s.gain[j], s.pieces[j] = math.Abs(pull)/math.Sqrt(s.row(j)[j]), pieceAt(c, s.d[j], pull < 0)
			gaining = append(gaining, j)
		}
	}
	if gaining == nil {
		return false
	}
	slices.SortFunc(gaining, func(a, b int) int { return cmp.Compare(s.gain[b], s.gain[a]) })
	// Correlated variables gain together, and few of them stay. So the basis grows by a share at a time.
	gaining = gaining[:min(len(gaining), 8+len(s.basis.Members)/4)]
	if !s.addIfIndependent(gaining[0]) {
		s.basis.add(gaining[0])
		return true
	}
	for _, j := range gaining[1:] {
		s.addIfIndependent(j)
	}
	return true
}

// Pinned returns the coordinate whose only value is t.
func Pinned(t float64) capability.Coordinate { return capability.Coordinate{Lower: t, Upper: t} }
