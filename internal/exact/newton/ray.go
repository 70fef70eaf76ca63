package newton

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/exact/local"
	"github.com/ringsolve/ringsolve/internal/kernel"
	"github.com/ringsolve/ringsolve/internal/objective"
	"github.com/ringsolve/ringsolve/internal/result"
	"github.com/ringsolve/ringsolve/pkg/component"
)

const (
	// grazing is the angle below which a direction counts as lying in a plane.
	grazing = 1e-9
	// vast is how many times the problem's own length a step must be to stand for a ray.
	vast = 1e8
)

// rises reports that the sum of the parts ends up rising along ray, or that ray leaves their sets.
func rises(parts []objective.Part, x, ray []float64) bool {
	return !(local.FinalSlope(parts, x, ray) <= 0)
}

// asRay scales a move to a length of 1, and drops the entries below least.
func (m *Method) asRay(move []float64, least float64) []float64 {
	ray, length := slices.Clone(move), m.local.Length(move)
	for j := range ray {
		if ray[j] /= length; !(math.Abs(ray[j])*m.units[j] > least) {
			ray[j] = 0
		}
	}
	return ray
}

// inData returns a ray in the data's variables. An intercept that only cancels the centring is 0 there.
func (m *Method) inData(ray []float64) []float64 {
	frame := m.common.frame
	direction := frame.Uncentred(ray)
	if math.Abs(direction[frame.Pivot])*m.units[frame.Pivot] <= grazing {
		direction[frame.Pivot] = 0
	}
	return direction
}

// suspectRays returns the directions worth testing for a minimum that is never reached:
// those of a step that does not shrink, and of the point that it leads to.
func (m *Method) suspectRays(move float64) [][]float64 {
	if m.here.head[sumVarying] == 0 || m.lastMove == 0 || move < m.lastMove/5 {
		return nil
	}
	// The entries that converge soon stand far below those that grow.
	const converged = 1e-2
	rays := [][]float64{m.asRay(m.step.Move, grazing), m.asRay(m.common.frame.Centred(m.step.X), grazing)}
	sparse := m.common.frame.Uncentred(m.step.Move)
	rays = append(rays, m.common.frame.Centred(m.asRay(sparse, converged)))
	return slices.DeleteFunc(rays, func(ray []float64) bool { return rises(m.public, m.here.x, m.inData(ray)) })
}

// endIfUnbounded ends the run if the sites' answers show that there is no minimum.
// full is the end of the step.
func (m *Method) endIfUnbounded(full *point, rays, answers [][]float64) bool {
	for k, answer := range answers {
		if answer[rayGain] > 0 && answer[rayWrong] <= grazing*grazing*answer[rayGain] && answer[rayRises] == 0 {
			m.end(m.iterate(m.here, 0), result.Unbounded, m.separation(m.inData(rays[k])))
			return true
		}
	}
	if ray := m.asRay(m.step.Move, grazing); m.fallsWithoutEnd(full, ray) {
		m.end(m.iterate(m.here, 0), result.Unbounded, fmt.Sprintf(
			"the objective falls without end along %s; add a constraint that bounds that direction, or a squared_l2 term",
			m.leadingNames(m.inData(ray))))
		return true
	}
	return false
}

// fallsWithoutEnd reports that the step is vast, runs along a direction with no curvature, lowered
// the objective as much as promised, and would never be stopped by a public term.
func (m *Method) fallsWithoutEnd(full *point, ray []float64) bool {
	const flat = 1e-12
	here, n := m.here, len(ray)
	decrease := m.decrease()
	if m.local.Length(m.step.Move) < vast*max(m.length, 1) || !(decrease > 0 && here.merit()-full.merit() > decrease/2) {
		return false
	}
	direction := m.inData(ray)
	slope, size := kernel.Dot(here.gradient, ray), 0.0
	var rough []objective.Part
	gradient, hessian := make([]float64, n), make([]float64, n*n)
	for _, part := range m.public {
		if !part.HasHessian() {
			rough = append(rough, part)
			continue
		}
		// Far out, the value of a curved part is all rounding.
		part.AddGradient(gradient, 1, here.x)
		part.AddHessian(hessian, 1, full.x)
	}
	kernel.Symmetrise(hessian, n)
	m.common.frame.PullHessian(hessian, n)
	if !here.kinked() {
		floats.Add(hessian, here.hessian)
	}
	curvature := 0.0
	for j, v := range ray {
		curvature += v * kernel.Dot(hessian[j*n:(j+1)*n], ray)
		size += v * v * hessian[j*n+j]
	}
	slope += kernel.Dot(gradient, direction) + local.FinalSlope(rough, here.x, direction)
	return curvature <= flat*size && slope < 0
}

func (m *Method) separation(direction []float64) string {
	cause := "the classes are separable"
	if m.hasModel() && m.problem.Model.Loss.Name() == component.Poisson().Name() {
		cause = "the rows with a count of 0 are separable from the rest"
	} else if !m.onlyModel() {
		cause = "the rows of a logistic or poisson loss are separable"
	}
	fix := "add a penalty on them, such as terms: [{type: squared_l2, weight: 0.001}], or drop or merge the columns that separate"
	if m.hasModel() && m.problem.Model.TargetDeviation == 0 {
		cause = "every row has the same target, so the rows are trivially separable"
		fix = "check the target and `positive`, or add a penalty that covers the intercept too, such as squared_l2"
	}
	return fmt.Sprintf("%s by %s: the fit improves for ever as the coefficients grow, so no best one exists; %s",
		cause, m.leadingNames(direction), fix)
}

// leadingNames names the variables that take most part in a direction.
func (m *Method) leadingNames(direction []float64) string {
	const most, least = 4, 0.05
	weight := func(j int) float64 { return math.Abs(direction[j]) * m.units[j] }
	var order []int
	for j := range direction {
		if weight(j) > 0 {
			order = append(order, j)
		}
	}
	variables := m.problem.Variables
	if last := len(order) - 1; last > 0 && variables.Intercept && order[last] == variables.Count-1 {
		order = order[:last]
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(weight(j), weight(i)) })
	var names []string
	for k, j := range order {
		if weight(j) < least*weight(order[0]) {
			break
		}
		if k == most {
			return strings.Join(names, ", ") + " and others"
		}
		names = append(names, variables.Name(j))
	}
	return strings.Join(names, ", ")
}
