package workingset

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/activeset"
	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// scan is what is known of the point over all variables. The vectors describe the smooth terms,
// with the columns centred if they can be.
type scan struct {
	total                     scanTotal
	gradient, size, curvature []float64
	// stationarity is the subgradient's relative size. The residual also covers the gap of rows with a kink.
	objective, stationarity, residual float64
}

func (s *scan) finite() bool {
	sum := s.objective + floats.Sum(s.size) + floats.Sum(s.curvature)
	return sum-sum == 0
}

// scan makes a round over all variables, and measures the residual of m.x.
func (m *method) scan(ctx context.Context, recentre bool) error {
	s, n := &m.scanned, len(m.x)
	if s.total == nil {
		s.total = zeros(nil, scanLength(n))
		s.gradient, s.size, s.curvature = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	args := append(make([]float64, smoothingFields, smoothingFields+n), m.x...)
	if args[smoothingWidth] = cmp.Or(m.multipliers.width, 1); recentre {
		args[smoothingRecentres] = 1
	}
	if err := m.sum(ctx, opScan, args, s.total); err != nil {
		return err
	}
	for j := range n {
		fields := s.total.variable(j)
		s.gradient[j], s.size[j], s.curvature[j] = fields[scanGradient], fields[scanSize], fields[scanCurvature]
	}
	m.centre()
	m.fillCurvature()
	m.addCoupledFloor()
	public, _ := objective.Evaluate(m.public.stepped, m.x)
	s.objective = s.total[headValue] + s.total[headExcess] + public
	if m.public.separable() {
		s.stationarity, _ = separableResidual(m.public.coordinates, m.x, s.gradient, s.size, s.curvature)
	} else {
		s.stationarity = m.descent.here.coupledResidual(s.gradient, s.size)
	}
	s.residual = max(s.stationarity, m.multipliers.gap(s))
	return nil
}

func (m *method) centre() {
	if m.shift == nil {
		return
	}
	s := &m.scanned
	subproblem.Frame{Pivot: len(m.x) - 1, Shift: m.shift}.PullGradient(s.gradient)
	for j, mean := range m.shift {
		if deviation := m.problem.Model.Deviation[j]; deviation > 0 {
			kept := deviation / math.Hypot(deviation, mean)
			s.size[j] *= kept
			s.curvature[j] *= kept * kept
		}
	}
}

// fillCurvature gives a positive curvature to the variables that no smooth term bends.
func (m *method) fillCurvature() {
	const vanishing = 1e-150
	curvature := m.scanned.curvature
	logs, count := 0.0, 0.0
	for _, c := range curvature {
		if c > vanishing {
			_, exponent := math.Frexp(c)
			logs, count = logs+float64(exponent), count+1
		}
	}
	typical := math.Exp2(logs / max(1, count))
	for j, c := range curvature {
		switch square := m.public.coordinates[j].Square; {
		case c > vanishing:
		case square > 0 && !m.public.coupled[j]:
			curvature[j] = 1e-6 * square
		default:
			curvature[j] = typical
		}
	}
}

// addCoupledFloor lends a little of the largest force to each variable of a coupled term, whose
// subgradient's entries share their rounding.
func (m *method) addCoupledFloor() {
	if m.public.separable() {
		return
	}
	s := &m.scanned
	force := m.descent.firstForce
	for j, size := range s.size {
		force = max(force, size/math.Sqrt(s.curvature[j]))
	}
	for j, c := range m.public.coordinates {
		s.size[j] += sizeOf(c, m.x[j])
		if m.public.coupled[j] {
			s.size[j] += floorShare * force * math.Sqrt(s.curvature[j])
		}
	}
}

// sizeOf returns the size of what c's subgradient at t is summed from.
func sizeOf(c capability.Coordinate, t float64) float64 {
	return c.Abs + math.Abs(c.Square*t) + math.Abs(c.Linear)
}

// imbalance returns the least subgradient of c at t plus a smooth term with that gradient.
func imbalance(c capability.Coordinate, t, gradient float64) float64 {
	return activeset.Subgradient(c, t, gradient+c.Square*t+c.Linear)
}

// separableResidual returns the least subgradient's largest entry relative to its size, and its
// length in the metric of the curvature.
func separableResidual(coordinates []capability.Coordinate, x, gradient, size, curvature []float64) (residual, length float64) {
	for j, c := range coordinates {
		if left := imbalance(c, x[j], gradient[j]); left != 0 {
			residual = max(residual, math.Abs(left)/(size[j]+sizeOf(c, x[j])))
			length += left * left / (curvature[j] + c.Square)
		}
	}
	return min(residual, 1), math.Sqrt(length)
}
