package newton

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

const (
	// grazing is the angle below which a direction counts as lying in a plane.
	grazing = 1e-9
	// vast is how many times the problem's own length a step must be to stand for a ray.
	vast = 1e8
)

// publicSlope returns the slope that the public terms end with along a ray in the frame.
func (m *Method) publicSlope(ray []float64) float64 {
	return subproblem.FinalSlope(m.public, m.here.x, m.inData(ray))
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
func (m *Method) suspectRays(move float64) (rays [][]float64) {
	if m.here.head[sumVarying] > 0 && m.lastMove > 0 && move >= m.lastMove/5 {
		// The entries that converge soon stand far below those that grow.
		const converged = 1e-2
		frame := m.common.frame
		sparse := frame.Centred(m.asRay(frame.Uncentred(m.step.Move), converged))
		rays = append(rays, m.asRay(m.step.Move, grazing), m.asRay(frame.Centred(m.step.X), grazing), sparse)
	}
	if m.flatRay != nil {
		rays = append(rays, m.flatRay)
	}
	// A model never falls without end, so only a private term can outweigh public ones that rise.
	steepest := 0.0
	if m.hasPrivateTerms() {
		steepest = math.MaxFloat64
	}
	return slices.DeleteFunc(rays, func(ray []float64) bool { return !(m.publicSlope(ray) <= steepest) })
}

// farProbe returns a point far along the step, if the steps keep their length while they gain little.
// Where only some rows are separable, they have no curvature left there, and the others have.
func (m *Method) farProbe(move float64) []probe {
	// A step gains a margin of about 1 on such rows, and e⁻⁴⁰ is below rounding.
	const steps, slowGain, manyCycles = 40, 1e-3, 10
	head := m.here.head
	if head[sumVarying] == 0 || head[sumDuals] > 0 || m.lastMove == 0 || move < m.lastMove/2 ||
		m.cycle < manyCycles && m.decrease() > slowGain*m.here.magnitude() {
		return nil
	}
	free := m.local.Unresisted(m.step.Move)
	if m.local.Length(free) < move/2 {
		return nil
	}
	return []probe{{floats.AddScaledTo(free, m.here.x, steps, m.common.frame.Uncentred(free)), withHessian}}
}

// flatten takes from the step all that still converges, given the answer to a farProbe.
// It returns nil if little of the step's gain is left.
func (m *Method) flatten(far []*point) []float64 {
	if len(far) == 0 || !far[0].finite() {
		return nil
	}
	ray := m.local.Flatten(m.here.x, m.step.Move, square(far[0].hessian, len(m.units)), m.local.Curvature(m.here.hessian))
	if !(-simd.Dot(m.here.gradient, ray) > max(0, m.decrease()/100)) {
		return nil
	}
	return m.asRay(ray, grazing/100)
}

// endIfUnbounded ends the run if the sites' answers show that there is no minimum.
// full is the end of the step.
func (m *Method) endIfUnbounded(full *point, rays, answers [][]float64) bool {
	const clearly = 1e-6
	for k, answer := range answers {
		public := m.publicSlope(rays[k])
		switch {
		case answer[raySlope]+public < -clearly*(answer[raySize]+math.Abs(public)):
			m.endWithFall(rays[k])
			return true
		case answer[rayGain] > 0 && answer[rayWrong] <= grazing*grazing*answer[rayGain] && answer[rayRises] == 0 && public <= 0:
			m.end(m.iterate(m.here, 0), driver.Unbounded, m.separation(m.inData(rays[k])))
			return true
		}
	}
	if ray := m.asRay(m.step.Move, grazing); m.fallsWithoutEnd(full, ray) {
		m.endWithFall(ray)
	}
	return m.ended != nil
}

func (m *Method) endWithFall(ray []float64) {
	m.end(m.iterate(m.here, 0), driver.Unbounded, fmt.Sprintf(
		"the objective falls without end along %s; add a constraint that bounds that direction, or a squared_l2 term",
		m.leadingNames(m.inData(ray))))
}

// fallsWithoutEnd reports that the step is vast, runs along a direction with no curvature, lowered
// the objective as much as promised, and would never be stopped by a public term.
func (m *Method) fallsWithoutEnd(full *point, ray []float64) bool {
	const flat = 1e-12
	here, n := m.here, len(ray)
	decrease, move := m.decrease(), m.local.Length(m.step.Move)
	// A quadratic bends nowhere farther on, so under a faint pull a shorter step shows as much.
	long := move >= vast*max(m.length, 1) || here.head[sumVarying] == 0 && move > vast/1000*m.length && m.publicSlope(ray) < 0
	if !long || !(decrease > 0 && here.merit()-full.merit() > decrease/2) {
		return false
	}
	direction := m.inData(ray)
	slope, size := simd.Dot(here.gradient, ray), 0.0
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
	simd.Symmetrise(hessian, n)
	m.common.frame.PullHessian(hessian, n)
	if !here.kinked() {
		floats.Add(hessian, here.hessian)
	}
	curvature, rounding := 0.0, 0.0
	for j, v := range ray {
		rounding += flat * math.Abs(v) * here.size[j]
		curvature += v * simd.Dot(hessian[j*n:(j+1)*n], ray)
		size += v * v * hessian[j*n+j]
	}
	slope += simd.Dot(gradient, direction) + subproblem.FinalSlope(rough, here.x, direction)
	return curvature <= flat*size && slope < -rounding
}

func (m *Method) separation(direction []float64) string {
	cause := "the rows of a loss are separable"
	if m.onlyModel() {
		cause = m.problem.Model.Loss.Traits().Separation
	}
	fix := "add a penalty on them, such as terms: [{type: squared_l2, weight: 0.001}], or drop or merge the columns that separate"
	if m.hasModel() && m.problem.Variables.Intercept && m.problem.Model.TargetDeviation == 0 {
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
	if features := slices.DeleteFunc(slices.Clone(order), variables.IsIntercept); len(features) > 0 {
		order = features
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
