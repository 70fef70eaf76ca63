package newton

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/numeric/simd"
)

// This file finds the directions that may be rays. The totals of each step's round screen them, and the certificate decides.

const (
	// grazing is the angle below which a direction counts as lying in a plane.
	grazing = 1e-9
	// vast is how many times the problem's own length a step must be to stand for a ray.
	vast = 1e8
)

// asRay scales a move to a length of 1, and drops the entries below noise.
func (m *Method) asRay(move []float64, noise float64) []float64 {
	return (&certificate.Proposal{Units: m.units}).Prune(move, noise)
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

// publicSlope returns the slope that the public terms end with along a ray in the frame.
func (m *Method) publicSlope(ray []float64) float64 {
	return certificate.FinalSlope(m.public, m.inData(ray))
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
	return m.unlessResisted(rays)
}

func (m *Method) unlessResisted(rays [][]float64) [][]float64 {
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
	ray := m.local.Flatten(m.here.x, m.step.Move, matrix.Unpacked(far[0].hessian, len(m.units)), m.local.Curvature(m.here.hessian))
	if !(-simd.Dot(m.here.gradient, ray) > max(0, m.decrease()/100)) {
		return nil
	}
	return m.asRay(ray, grazing/100)
}

// hiddenRays returns the part of the method's point along which it has no curvature, if it has such a part.
// Rows that are separated so far that their slopes are lost in rounding show along nothing else.
func (m *Method) hiddenRays() [][]float64 {
	here := m.here
	if here.head[sumVarying] == here.head[sumDuals] {
		return nil
	}
	ray := m.local.Flatten(here.x, m.common.frame.Centred(here.x), slices.Clone(here.hessian), m.local.Curvature(here.hessian))
	if m.local.Length(ray) == 0 {
		return nil
	}
	return [][]float64{m.asRay(ray, grazing/100)}
}

// testRays screens the rays by their answers, and the step itself by its end, full. It has those that pass certified.
// If that refutes them, the units may be what misled the screen.
func (m *Method) testRays(ctx context.Context, full *point, rays, answers [][]float64) error {
	const clearFall = 1e-6
	var passed [][]float64
	// shown is the ray, if any, that must do where there is no certificate.
	var shown []float64
	fades := false
	for k, answer := range answers {
		public := m.publicSlope(rays[k])
		switch {
		case answer[raySlope]+public < -clearFall*(answer[raySize]+math.Abs(public)):
			passed, shown, fades = append(passed, rays[k]), rays[k], false
		case answer[rayGain] > 0 && answer[rayWrong] <= grazing*grazing*answer[rayGain] && answer[rayRises] == 0 && public <= 0:
			passed = append(passed, rays[k])
			// Beside a far-out cell all other rows seem level, if not to rounding.
			if answer[rayWrong] <= rounding*rounding*answer[rayGain] {
				shown, fades = rays[k], true
			}
		}
	}
	if m.stepFallsWithoutEnd(full) {
		shown, fades = m.asRay(m.step.Move, grazing), false
		passed = append(passed, shown)
	}
	if m.canCertify() && (passed != nil || m.runsAway()) {
		// The screen takes the rounding of a level row for a rise, and how much of the step is noise is not known.
		for _, noise := range [...]float64{rounding, grazing, math.Sqrt(grazing)} {
			passed = append(passed, m.asRay(m.step.Move, noise))
		}
		passed = m.unlessResisted(passed)
	}
	if len(passed) == 0 {
		return nil
	}
	it, c := m.iterate(m.here, unproven), m.claim(m.here.x, passed...)
	switch {
	case m.canCertify():
		if _, err := m.judge(ctx, &it, c); err != nil || m.ended != nil {
			return err
		}
		m.rescale()
	case shown != nil:
		m.take(&it, c.Trusting(m.inData(shown), fades))
	default:
		m.suspect = passed[0]
	}
	return nil
}

// runsAway reports that the steps do not shrink, though the point is far out or they have been many.
func (m *Method) runsAway() bool {
	const far, manyCycles = 1e4, 16
	return m.lastMove > 0 && m.local.Length(m.step.Move) >= m.lastMove/2 && (m.local.Reach(m.model(), m.step.X) > far*m.radius || m.cycle%manyCycles == 0)
}

// stepFallsWithoutEnd reports that the step is vast, lowered the merit as predicted, and meets no curvature.
func (m *Method) stepFallsWithoutEnd(full *point) bool {
	const flat = 1e-12
	here, n, decrease, move := m.here, len(m.units), m.decrease(), m.local.Length(m.step.Move)
	// A quadratic curves nowhere farther on, so under a faint slope a shorter step shows as much.
	long := move >= vast*max(m.radius, 1) || here.head[sumVarying] == 0 && move > vast/1000*m.radius
	if !long || !(decrease > 0 && here.merit()-full.merit() > decrease/2) {
		return false
	}
	ray := m.asRay(m.step.Move, grazing)
	var curvature, size, noise float64
	for j, v := range ray {
		curvature += v * simd.Dot(here.hessian[j*n:(j+1)*n], ray)
		size += v * v * here.hessian[j*n+j]
		noise += flat * math.Abs(v) * here.size[j]
	}
	return (here.hasBarrier() || curvature <= flat*size) && simd.Dot(here.gradient, ray)+m.publicSlope(ray) < -noise
}
