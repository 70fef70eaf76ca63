package subproblem

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
)

// sizes returns the model's sizes. If it has none, the public terms may all reach their own minima, and
// leave no force to measure by. A share of the weakest one's force then counts among the gradient's parts.
func (s *Solver) sizes(m *Model) []float64 {
	if s.Force(m.Size) > 0 {
		return m.Size
	}
	return floats.ScaleTo(make([]float64, s.n), certificate.CurvatureShare*s.weakestForce(m), s.units)
}

// weakestForce returns the least force that a term has away from its minimum, in units.
// Among sets alone any scale will do.
func (s *Solver) weakestForce(m *Model) float64 {
	forces, curved := []float64{m.MostSize}, false
	hessian, reach := s.smoothHessian(m.X), s.Reach(m, m.X)
	for j, c := range s.coordinates {
		unit, curvature := s.units[j], c.Square
		if hessian != nil {
			curvature += hessian[j*s.n+j]
		}
		curved = curved || curvature > 0
		forces = append(forces, c.Abs/unit, math.Abs(c.Linear)/unit, curvature*reach/(unit*unit))
	}
	// Near a curved term's minimum its own gradient is no measure.
	if !curved {
		forces = append(forces, s.SmoothForce(m.X))
	}
	for _, b := range s.blocks {
		b.start(m.X)
		for i, length := range b.lengths {
			if b.part == nil {
				b.steepness = b.coordinates[i].Abs
			}
			forces = append(forces, b.steepness*length)
		}
	}
	weakest := 0.0
	for _, force := range forces {
		if force > 0 && (weakest == 0 || force < weakest) {
			weakest = force
		}
	}
	if weakest == 0 {
		return 1
	}
	return weakest
}
