package component

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Simplex returns {x : x ≥ 0, Σ xⱼ = total}.
func Simplex(total float64) (Set, error) {
	if err := checkNonNegative("total", total); err != nil {
		return nil, err
	}
	return &simplex{total: total}, nil
}

type simplex struct {
	total float64
	work  scratch
}

func (s *simplex) Total() float64 { return s.total }

func (s *simplex) Project(x []float64) { s.MetricProject(x, nil) }

func (s *simplex) MetricProject(x, steps []float64) { waterFill(x, vector{steps, 1}, s.total) }

func (s *simplex) ProjectionJacobian(x []float64) capability.LowRank {
	point := s.work.copyOf(x)
	s.Project(point)
	return faceJacobian(point)
}

// faceJacobian returns the projector on the directions that keep a point's zeros and its l1 norm.
func faceJacobian(point []float64) capability.LowRank {
	jacobian, signs := multiple(0, len(point)), make([]float64, len(point))
	for j, v := range point {
		if v != 0 {
			jacobian.Diagonal[j], signs[j] = 1, math.Copysign(1, v)
		}
	}
	count := floats.Sum(jacobian.Diagonal)
	if count == 0 {
		return jacobian
	}
	return jacobian.Plus(-1, direction(signs, math.Sqrt(count)))
}
