// Package newton is the proximal Newton method (Lee, Sun and Saunders, 2014) over a ring. The sites sum the value, gradient and
// Hessian of their terms; the coordinator minimises that model plus the public terms on the
// constraint, and tries several lengths of the step in the next round.
package newton

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// MaxVariables bounds the Hessians, which are dense.
const MaxVariables = 5000

// Fits returns why the method cannot solve p, or nil.
func Fits(p *driver.Problem) error {
	switch private := p.Private; {
	case p.Variables.Count > MaxVariables:
		return fmt.Errorf("it forms the Hessian, which limits it to %d variables", MaxVariables)
	case private.Operators > 0 || driver.Count(p.Public).Operators > 0:
		return errors.New("an operator is not the gradient of a function")
	case private.Indicators > 0:
		return errors.New("a site keeps a set to itself")
	case private.NonSmooth > private.PiecewiseLinear:
		return errors.New("a site has a term that is neither smooth nor a loss")
	case private.NoHessian > 0:
		return errors.New("a site has a term with no known Hessian")
	}
	for i := range p.Public {
		if part := &p.Public[i]; !isLoss(part) && !subproblem.Handles(part) {
			return fmt.Errorf("the public %s term has no known Hessian", part.Kind)
		}
	}
	return nil
}

func isLoss(part *objective.Part) bool { return part.Form().Loss != nil }

// Weights multiply the sites' model, and all other terms. A weight of 0 leaves them out.
type Weights struct{ Model, Terms float64 }

// Method is the coordinator's end.
type Method struct {
	problem *driver.Problem
	ring    round.Ring
	// own expands the public losses. It is nil if there are none.
	own *site
	// public has the other public terms, and the sets of the constraint.
	public []objective.Part
	// common is what all requests share.
	common request
	local  *subproblem.Solver

	progress
	// here is the last point, and step the Newton step from it.
	here *point
	step subproblem.Step
	// flatRay, unless nil, is a direction for the next round to test.
	flatRay []float64
	// axes, unless nil, tell the curvature at the last point better than its Hessian does.
	axes *axes
	// suspect, unless nil, is a ray that released workers' totals have suggested but not shown.
	suspect []float64
	// feasible reports that some point lay in all the sets.
	feasible bool
	// rescales counts how often the frame and the units have been chosen anew.
	rescales int
	// restart reports that they have just been, so that the point must be expanded again.
	restart bool
	// ended repeats a verdict.
	ended *driver.Iterate
}

// progress is what the method has learnt so far, besides the point.
type progress struct {
	cycle int
	// units has a size for each variable's column.
	units []float64
	// radius is how far the answer may lie, and gradientSize the size of the gradient's parts: both at the start, in units.
	radius, gradientSize float64
	// startLoss is the value at the start of the rows with a kink, smoothing the barrier's parameter, and
	// damping the weight of a Levenberg-Marquardt term.
	startLoss, smoothing, damping float64
	// lastMove is the size of the last Newton step, and lastLength the step length that was best along it.
	lastMove, lastLength float64
	// drift is how far the point has moved since its Hessian was found.
	drift float64
	// idle counts the steps since the residual or the objective last fell, and slow those since the residual did.
	idle, slow int
	// bestResidual and leastLeft are the least residual and subgradient so far, to within a factor of 2.
	bestResidual, leastLeft float64
	// memory is the local solver's before it found the step.
	memory []float64
}

// New returns the method for a problem that it [Fits], whose constraint lists indicators alone.
// It makes no round, and r may be nil where there are no private terms.
func New(p *driver.Problem, r round.Ring, weights Weights) *Method {
	m := &Method{problem: p, ring: r, common: request{weights: weights}}
	losses := driver.Holdings{Variables: p.Variables}
	for _, part := range p.Public {
		if isLoss(&part) {
			losses.Terms = append(losses.Terms, part)
		} else {
			m.public = append(m.public, part)
		}
	}
	m.public = append(m.public, p.Constraint...)
	if losses.Terms != nil {
		m.own = newSite(&losses)
	}
	m.chooseFrame()
	m.bestResidual, m.leastLeft = math.Inf(1), math.Inf(1)
	return m
}

// Next implements [driver.Method].
func (m *Method) Next(ctx context.Context) (it driver.Iterate, err error) {
	m.cycle++
	if m.ended == nil {
		err = m.prepare(ctx)
	}
	if m.ended == nil && err == nil {
		it, err = m.runCycle(ctx)
	}
	if m.ended != nil {
		it = *m.ended
	}
	it.Cycle = m.cycle
	return it, err
}

// runCycle takes a step. A small residual can hide a long step, where the problem is nearly flat or has no
// minimum. So the cycle whose estimate reaches the tolerance goes on until the steps are small too, and is then certified.
func (m *Method) runCycle(ctx context.Context) (driver.Iterate, error) {
	// After slowCycles in which the residual has not halved, stale units are the likeliest cause.
	const maxExtraSteps, slowCycles = 12, 20
	advance := m.advanceSmooth
	if m.here.hasBarrier() {
		advance = m.advanceBarrier
	}
	it, final, err := advance(ctx)
	for extra := 0; err == nil && !final && m.wouldStop(it) && extra < maxExtraSteps; extra++ {
		// A quadratic's steps fail to shrink only through rounding, which more of them would not mend.
		if extra == 1 && m.here.head[sumVarying] == 0 && m.unresolvedAxes() != nil {
			break
		}
		passed := it
		it, final, err = advance(ctx)
		if err == nil && m.here.hasBarrier() && !m.wouldStop(it) && m.step.X != nil && m.ended == nil {
			// The smoothing has fallen into rounding, and the point before was better.
			return m.conclude(ctx, passed, true, false)
		}
	}
	if err != nil || m.ended != nil || m.step.X == nil {
		return it, err
	}
	stalled := m.stalled(it.Residual)
	if m.slow%slowCycles == slowCycles-1 && !m.wouldStop(it) && m.rescale() {
		return it, nil
	}
	if !stalled && !m.wouldStop(it) && !m.vanishing(it.X) {
		return it, nil
	}
	return m.conclude(ctx, it, false, stalled)
}

func (m *Method) wouldStop(it driver.Iterate) bool {
	stop := m.problem.Stop
	return stop.Cycles == 0 && stop.Rule == driver.RuleResidual && max(it.Residual, it.ConstraintResidual) <= stop.Tolerance
}

func (m *Method) stalled(residual float64) bool {
	const mostIdle, mostSlow = 6, 300
	m.idle, m.slow = m.idle+1, m.slow+1
	if residual < m.bestResidual/2 {
		m.idle, m.slow, m.bestResidual = 0, 0, residual
	}
	return (m.idle > mostIdle || m.slow > mostSlow) && m.problem.Stop.Rule == driver.RuleResidual
}

// unproven is the verdict on a point that is about to be left.
var unproven = certificate.Verdict{Residual: 1}

func (m *Method) iterate(at *point, verdict certificate.Verdict) driver.Iterate {
	it := driver.NewIterate(m.cycle, at.x)
	it.Objective, it.ConstraintValue = at.objective(), 0
	it.Residual, it.ConstraintResidual = verdict.Residual, verdict.ConstraintResidual
	return it
}

func (m *Method) end(it driver.Iterate, verdict driver.Status, message string) {
	it.Verdict, it.Message, it.Residual = verdict, message, math.NaN()
	m.ended = &it
}
