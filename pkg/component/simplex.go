package component

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/term/capability"
)

// Simplex returns {x : x ≥ 0, Σ xⱼ = total}.
func Simplex(total float64) (Set, error) {
	if err := checkNonNegative("total", total); err != nil {
		return nil, err
	}
	return cataloguedSet(&simplex{total: total})
}

type simplex struct {
	bounded
	total float64
	work  scratch
}

func (s *simplex) Project(x []float64) { s.metricProject(x, nil) }

func (s *simplex) metricProject(x, steps []float64) { waterFill(x, vector{steps, 1}, s.total) }

func (s *simplex) projectionJacobian(x []float64, _ float64) capability.LowRank {
	point := s.work.copyOf(x)
	s.Project(point)
	return faceJacobian(point)
}

func (*simplex) Size() int { return 0 }

func (s *simplex) Form() capability.SetForm {
	return capability.SetForm{Simplex: &capability.Simplex{Total: s.total}, Inequalities: s.inequalities}
}

// inequalities has a row for each entry, and then one for their sum.
func (s *simplex) inequalities(size int) (a matrix.Matrix, lower, upper []float64) {
	rows := &matrix.Sparse{Rows: size + 1, Cols: size, Value: slices.Repeat([]float64{1}, 2*size)}
	for j := range size {
		rows.Start, rows.Index = append(rows.Start, j), append(rows.Index, int32(j))
	}
	rows.Start, rows.Index = append(rows.Start, size, 2*size), append(rows.Index, rows.Index...)
	return rows, append(make([]float64, size), s.total), append(slices.Repeat([]float64{math.Inf(1)}, size), s.total)
}

func (s *simplex) InMetric() capability.MetricProx { return s.metricProject }

func (s *simplex) Jacobian() capability.Jacobian { return s.projectionJacobian }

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
