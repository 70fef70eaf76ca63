// Package admm solves any problem of the catalogue by the alternating direction method of multipliers, in the
// consensus form of Boyd, Parikh, Chu, Peleato and Eckstein (2011, chapter 7).
//
// Every term f(Kx) keeps a copy of its variables and its multipliers with its owner, and the coordinator
// sees only totals. Where that is slow and the variables are few, Newton steps on the same augmented
// Lagrangian polish the point. Package certificate judges every point.
package admm

import (
	"context"
	"errors"
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/argmin"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Feature is that of a worker that serves these rounds. The first release had others.
const Feature driver.Feature = "admm-2"

const (
	// tightestFit is the least residual that is asked of the first stage of `constraint: model`: a little above rounding.
	tightestFit = 1e-12
	// movingMultipliers is the residual above which x may stand still only because the multipliers have yet to move it.
	movingMultipliers = 1e-3
)

func stalled(residual float64) string {
	return "the residuals have stopped falling above the tolerance; " +
		driver.Advice(residual, "look for constraints that only just meet, or for terms in very different units")
}

// Fits returns why the method cannot do the problem, or nil. A term needs only a prox or a gradient, and every term has one.
func Fits(p *driver.Problem) error { return p.Require(Feature) }

// method implements [driver.Method].
type method struct {
	p      *driver.Problem
	link   round.Link
	public *owner
	// empty, unless "", says why the constraint has no minimiser.
	empty string

	role  role
	stage *stage
	// pending is the iterate whose verdict holds only if the sets have a common point.
	pending driver.Iterate
	x       []float64
	cycle   int
}

// New returns the method. It makes no round before its first cycle.
func New(_ context.Context, p *driver.Problem, r round.Ring) (driver.Method, error) {
	m := &method{p: p, role: rowsInObjective, x: slices.Clone(p.Start)}
	sets, err := argmin.Of(p.Constraint, p.Variables.Count)
	if empty, ok := errors.AsType[*argmin.EmptyError](err); ok {
		m.empty = empty.Error()
	} else if err != nil {
		return nil, err
	}
	m.public = newOwner(&driver.Holdings{Variables: p.Variables, Terms: slices.Concat(p.Public, sets)})
	m.link = round.Link{Ring: r, Own: m.public}
	if p.Model != nil && p.Model.IsConstraint {
		m.role = rowsAlone
	}
	return m, nil
}

// open scales the terms of the present role, and starts from x, or for the sets alone from 0.
func (m *method) open(ctx context.Context) error {
	s := &stage{Link: &m.link, problem: m.p, public: m.public, n: len(m.x), tolerance: m.p.Stop.Accuracy()}
	if err := s.scale(ctx, &opening{role: m.role, frame: m.p.Frame(), x: m.x}); err != nil {
		return err
	}
	x := m.public.frame.Centred(m.x)
	switch m.role {
	case setsAlone:
		clear(x)
	case rowsAlone:
		// The second stage is only as good as this fit.
		s.tolerance = max(min(s.tolerance, driver.Stop{}.Accuracy())/100, tightestFit)
	default:
	}
	s.begin(x)
	m.stage = s
	return nil
}

// Next implements [driver.Method].
func (m *method) Next(ctx context.Context) (driver.Iterate, error) {
	m.cycle++
	it, stop := driver.NewIterate(m.cycle, m.x), m.p.Stop
	if m.empty != "" {
		it.Verdict, it.Message = driver.Infeasible, m.empty
		return it, nil
	}
	if m.stage == nil {
		if err := m.open(ctx); err != nil {
			return it, err
		}
	}
	s := m.stage
	r, err := s.advance(ctx, stop.NeedsObjective() || m.cycle == stop.Cycles || m.cycle == stop.MaxCycles)
	if err != nil {
		return it, err
	}
	if m.role == setsAlone {
		return m.confirm(r), nil
	}
	copy(m.x, m.public.frame.Uncentred(s.x))
	if r == nil {
		return it, nil
	}
	r.Conclude(&it, m.p)
	// x can stand still while the multipliers move.
	it.Unsettled = r.worst() > movingMultipliers
	if it.Verdict == "" && s.exhausted() {
		it.Verdict, it.Message = driver.Limit, stalled(s.least)
	}
	if m.role == rowsAlone {
		return m.fit(it, r), nil
	}
	it.Objective = r.objective
	it.ConstraintValue, _ = objective.Evaluate(m.p.Constraint, m.x)
	it.ConstraintValue += r.model
	if it.Verdict == "" && r.Ray != nil {
		it.Verdict, it.Message = driver.Unbounded, r.Cause(m.p)
	}
	if s.feasible || it.Verdict != driver.Unbounded && (it.Verdict != driver.Limit || stop.Cycles > 0) {
		return it, nil
	}
	it.Unsettled = true
	m.pending, m.role, m.stage = it, setsAlone, nil
	it.Verdict, it.Message = "", ""
	return it, nil
}

// fit ends the first stage of `constraint: model` once the model is fitted.
func (m *method) fit(fitted driver.Iterate, r *reading) driver.Iterate {
	it := driver.NewIterate(m.cycle, m.x)
	it.Verdict, it.Message, it.Unsettled = fitted.Verdict, fitted.Message, true
	if it.Verdict == driver.Unbounded {
		it.Verdict, it.Message = driver.Infeasible, "the constraint has no minimiser: "+it.Message
	}
	if r.worst() <= m.stage.tolerance {
		m.role, m.stage = rowsHeld, nil
	}
	return it
}

// confirm returns the pending iterate, with its verdict once the sets alone have shown whether they meet.
// An objective that falls for ever takes x too far out to show that.
func (m *method) confirm(r *reading) driver.Iterate {
	it := m.pending
	it.Cycle = m.cycle
	switch {
	case r != nil && r.Infeasible:
		r.Conclude(&it, m.p)
	case r != nil && r.ConstraintResidual <= m.stage.tolerance:
	case m.stage.exhausted():
		it.Verdict, it.Message = driver.Limit, stalled(m.stage.least)
	default:
		it.Verdict, it.Message = "", ""
	}
	return it
}

// Save implements [driver.Method]. The multipliers stay at the sites, which find them again from x.
func (m *method) Save() driver.State {
	return driver.State{"x": slices.Clone(m.x), "cycle": {float64(m.cycle)}}
}

// Restore implements [driver.Method].
func (m *method) Restore(state driver.State) error {
	if len(state["x"]) != len(m.x) || len(state["cycle"]) != 1 {
		return errors.New("the saved state is not admm's for this problem")
	}
	copy(m.x, state["x"])
	m.cycle = int(state["cycle"][0])
	return nil
}
