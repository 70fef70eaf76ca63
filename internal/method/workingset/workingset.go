// Package workingset is the working-set method, for smooth private terms and losses over many or sparse variables.
//
// A cycle scans all variables, chooses those that are worth moving, and minimises over them by a
// proximal Newton method: with their Hessian while they or the rows are few, and else with a
// limited-memory estimate of it. No n × n matrix is formed, and compressed rows stay compressed.
// The scheme is that of newGLMNET (Yuan, Ho and Lin, 2012) and Blitz (Johnson and Guestrin, 2015).
package workingset

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/argmin"
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Feature is that of a worker that serves these rounds. The first release had others.
const Feature driver.Feature = "working-set-2"

const (
	// patience is how many cycles may pass with neither a lower residual nor a lower objective,
	// or a quarter of all cycles if that is more.
	patience = 8
	// resting is the residual at which the method rests if the stop rule asks for none: a little above rounding.
	resting = 1e-11
)

// Fits returns why the method cannot do the problem, or nil.
func Fits(p *driver.Problem) error {
	switch public := driver.Count(p.Public); {
	case p.Model != nil && p.Model.IsConstraint:
		return errors.New("the model is the constraint")
	case p.Private.NonSmooth > p.Private.PiecewiseLinear:
		return errors.New("a site's term is neither smooth nor a loss")
	case p.Private.PiecewiseLinear > 0 && p.Private.Transformed > 0:
		return errors.New("the sites have both a loss with a kink and a transform")
	case p.Private.Operators > 0 || public.Operators > 0:
		return errors.New("an operator is not the gradient of a function")
	case slices.ContainsFunc(p.Public, func(part objective.Part) bool { return !part.IsSmooth() && !part.HasProx() }):
		return errors.New("a public term has neither a gradient nor a prox")
	case p.Model == nil && p.Private.Terms+public.StronglyConvex == 0 && public.Transformed+driver.Count(p.Constraint).Transformed > 0:
		return errors.New("nothing is summed or strongly convex, so under a transform one step would be as hard as the whole problem")
	}
	return p.Require(Feature)
}

// method is the coordinator's end.
type method struct {
	problem *driver.Problem
	link    round.Link
	public  *publicTerms
	frame   centring.Frame
	kinked  bool
	// tolerance is the residual at which the method rests, and goal the stationarity that is expected to give it.
	tolerance, goal float64

	cycle int
	// before is where the last cycle began.
	x, before   []float64
	scanned     scan
	verdict     certificate.Verdict
	descent     descent
	multipliers multipliers
	// radius is how far the answer may lie, in the units of the first scan.
	radius float64
	// hidden is the hidden ray, if one was sought and found.
	sought bool
	hidden []float64

	firstObjective, bestResidual, bestObjective float64
	idle                                        int
	// status and message end a run that the certificate does not.
	status  driver.Status
	message string
}

// New returns the method, for a problem that [Fits].
func New(_ context.Context, p *driver.Problem, r round.Ring) (driver.Method, error) {
	m := &method{problem: p, x: slices.Clone(p.Start), tolerance: resting, bestResidual: math.Inf(1), bestObjective: math.Inf(1)}
	if p.Stop.Rule == driver.RuleResidual && p.Stop.Cycles == 0 {
		m.tolerance = p.Stop.Tolerance
	}
	m.goal, m.descent.method = m.tolerance, m
	n := p.Variables.Count
	sets, err := argmin.Of(p.Constraint, n)
	parts := slices.Concat(p.Public, sets)
	if err == nil {
		err = argmin.Meet(parts, n)
	}
	if empty := new(argmin.EmptyError); errors.As(err, &empty) {
		m.status, m.message = driver.Infeasible, err.Error()
	} else if err != nil {
		return nil, err
	}
	m.public, m.link.Ring = newPublicTerms(parts, n), r
	if len(m.public.smooth) > 0 {
		m.link.Own = newHolder(m.public.smooth, n)
	}
	m.kinked = p.Private.PiecewiseLinear+driver.Count(m.public.smooth).PiecewiseLinear > 0 || p.Model != nil && !p.Model.Loss.Traits().Smooth()
	// The model must be the only smooth term, and alone in seeing the intercept.
	if frame := p.Frame(); p.Private.Terms+len(m.public.smooth) == 0 &&
		m.public.coordinates[frame.Pivot] == capability.Free() && !m.public.coupled[frame.Pivot] {
		m.frame = frame
	}
	return m, nil
}

// Next implements [driver.Method]. Each iterate has been scanned, so its residual is its own.
func (m *method) Next(ctx context.Context) (it driver.Iterate, err error) {
	m.cycle++
	if m.before == nil && m.status == "" {
		err = m.begin(ctx)
	}
	if err == nil && m.status == "" && !(m.scanned.certify && m.residual() <= m.tolerance) {
		err = m.improve(ctx)
	}
	it = driver.NewIterate(m.cycle, m.x)
	it.Verdict, it.Message = m.status, m.message
	it.ConstraintValue, _ = objective.Evaluate(m.problem.Constraint, m.x)
	if m.before != nil {
		it.Objective, it.Residual, it.ConstraintResidual = m.scanned.objective, m.residual(), m.verdict.ConstraintResidual
	}
	if m.scanned.certify {
		m.verdict.Conclude(&it, m.problem)
	}
	return it, err
}

// residual is the worse of the certificate's and the stationarity. Only the latter is known far from the answer.
func (m *method) residual() float64 {
	if m.scanned.certify {
		return m.verdict.Residual
	}
	return m.scanned.stationarity
}

func (m *method) begin(ctx context.Context) error {
	if !m.public.enter(m.x) {
		m.status = driver.Limit
		m.message = "no point was found that lies in all the sets, which may not meet; method admm can tell"
		return nil
	}
	if err := m.scan(ctx, false); err != nil {
		return err
	}
	s := &m.scanned
	if sum := s.objective + floats.Sum(s.size) + floats.Sum(s.curvature); sum-sum != 0 {
		return usererr.New("the objective is not finite at the start").WithFix("give a start nearer 0, or none")
	}
	m.before, m.firstObjective, m.verdict.Gap = slices.Clone(m.x), s.objective, 1
	return m.setWidth(ctx)
}

// improve makes a cycle. The certificate costs several scans, so it is asked only where it may decide something.
func (m *method) improve(ctx context.Context) error {
	copy(m.before, m.x)
	if err := m.update(ctx); err != nil {
		return err
	}
	left, err := m.descent.run(ctx, m.choose())
	if err == nil {
		err = m.scan(ctx, left <= m.tolerance || m.kinked || m.idle > 0 || m.suspects() != nil)
	}
	s := &m.scanned
	if err == nil && !s.certify && s.stationarity <= m.tolerance {
		err = m.scan(ctx, true)
	}
	if s.certify && s.stationarity <= m.goal && m.verdict.Stationarity > m.tolerance {
		m.goal = s.stationarity / 10
	}
	if m.stalled() {
		m.status = driver.Limit
		m.message = fmt.Sprintf("the residual has stopped falling at %.1e; %s", m.bestResidual,
			driver.Advice(m.bestResidual, "add a small squared_l2 term"))
	}
	if err != nil {
		return err
	}
	return m.seekHiddenRay(ctx)
}

func (m *method) stalled() bool {
	const gain, rounding = 0.9, 1e-13
	residual, value := m.residual(), m.scanned.objective
	m.idle++
	if residual < gain*m.bestResidual || max(m.bestObjective-value, m.descent.fall) > rounding*math.Abs(value) {
		m.idle = 0
	}
	m.bestResidual, m.bestObjective = min(m.bestResidual, residual), min(m.bestObjective, value)
	return m.idle > max(patience, m.cycle/4) && residual > m.tolerance
}

// Save implements [driver.Method]. The curvature is soon learnt again, and so are the rows'
// multipliers, so neither is kept.
func (m *method) Save() driver.State {
	k := &m.multipliers
	return driver.State{"cycle": {float64(m.cycle)}, "x": slices.Clone(m.x), "smoothing": {k.width, k.length}}
}

// Restore implements [driver.Method].
func (m *method) Restore(state driver.State) error {
	if len(state["cycle"]) != 1 || len(state["x"]) != len(m.x) || len(state["smoothing"]) != 2 {
		return errors.New("the saved state is not that of the working-set method on this problem")
	}
	m.cycle = int(state["cycle"][0])
	m.multipliers.width, m.multipliers.length = state["smoothing"][0], state["smoothing"][1]
	copy(m.x, state["x"])
	return nil
}
