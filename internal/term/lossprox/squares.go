package lossprox

import (
	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// refineAbove is the condition past which the normal equations alone lose too many digits.
const refineAbove = 1e3

// leastSquares solves (I + step·AᵀA)y = x + step·Aᵀb.
func (s *Solver) leastSquares(x []float64) {
	s.system.set(s.step, nil)
	switch s.system.form {
	case byColumns:
		s.tallSquares(x)
	case byRows:
		s.wideSquares()
	case iterative:
		s.refineSquares(x)
	}
}

// tallSquares does not touch the rows, unless the system is ill-conditioned.
func (s *Solver) tallSquares(x []float64) {
	if len(s.transTarget) == 0 {
		resize(len(x), &s.transTarget)
		clear(s.transTarget)
		matrix.AddMulTrans(s.transTarget, s.rows.Matrix, s.rows.Target)
	}
	simd.Axpy(s.point, s.step, s.transTarget)
	s.system.solve(s.point)
	if s.system.condition > refineAbove {
		s.refineSquares(x)
	}
}

// refineSquares corrects the point by its residual on the rows themselves.
func (s *Solver) refineSquares(x []float64) {
	for range 3 {
		matrix.MulVec(s.margin, s.rows.Matrix, s.point)
		floats.SubTo(s.slope, s.margin, s.rows.Target)
		floats.Scale(s.step, s.slope)
		s.findDirection(x)
		floats.Add(s.point, s.direction)
		if norm(s.direction) <= 1e-7*norm(s.point) {
			return
		}
	}
}

// wideSquares finds y = x + Aᵀu from (I + step·AAᵀ)u = step·(b − Ax), which does not cancel
// however long the step is.
func (s *Solver) wideSquares() {
	dual := s.slope
	clear(dual)
	for range 3 {
		matrix.MulVec(s.margin, s.rows.Matrix, s.point)
		for i, z := range s.margin {
			s.change[i] = s.step*(s.rows.Target[i]-z) - dual[i]
		}
		simd.CholeskySolve(s.change, s.system.factor)
		matrix.AddMulTrans(s.point, s.rows.Matrix, s.change)
		if s.system.condition <= refineAbove {
			return
		}
		floats.Add(dual, s.change)
	}
}
