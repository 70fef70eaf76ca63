package lossprox

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
)

// multipliers runs the method of multipliers (Hestenes, 1969). Each round rounds the kinks off around the current
// slopes, minimises that, and takes the new slopes. The result is then the exact prox of a loss
// whose kinks have moved a little; it stops once that move is lost in rounding.
func (s *Solver) multipliers(x []float64) {
	const maxRounds, tolerance, maxPenalty = 60, 1e-14, 1e12
	clear(s.multiplier)
	s.penalty = 1
	for range maxRounds {
		s.newton(x)
		matrix.MulVec(s.margin, s.rows.Matrix, s.point)
		s.differentiateRounded(s.margin)
		moved := 0.0
		for i, slope := range s.slope {
			moved = max(moved, math.Abs(slope-s.multiplier[i])*math.Sqrt(s.normSquared[i])/s.penalty)
		}
		if !(moved > tolerance*(norm(s.point)+norm(x))) {
			return
		}
		copy(s.multiplier, s.slope)
		s.penalty = min(10*s.penalty, maxPenalty)
	}
}

// differentiateRounded gives the derivatives of the rounded loss: its slope passes through the
// row's multiplier at the kink, and rises linearly between the slopes of the two sides.
func (s *Solver) differentiateRounded(margin []float64) {
	for i, z := range margin {
		s.slope[i], s.curve[i] = 0, 0
		if s.normSquared[i] == 0 {
			continue
		}
		tails := s.rows.Tails(i)
		rise := s.penalty / s.normSquared[i]
		free := s.multiplier[i] + rise*(z-tails.Lower)
		s.slope[i] = min(max(free, s.step*tails.Left), s.step*tails.Right)
		if s.slope[i] == free {
			s.curve[i] = rise
		}
	}
}
