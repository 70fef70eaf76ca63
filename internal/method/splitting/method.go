package splitting

import (
	"context"
	"errors"
	"math"

	"github.com/ringsolve/ringsolve/internal/numeric/simd"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

// method is a [cyclic.Method] as a [driver.Method]. Where the objective is wanted it runs one cycle
// ahead of what it reports, so that the sites measure a point in the round that steps on from it.
type method struct {
	notes
	problem *driver.Problem
	link    *link
	public  *owner
	units   units
	cycler  cyclic.Method
	// g is nil unless a penalty method has a constraint, and pace unless it chooses its step.
	g              *constraint
	pace           *pace
	sitesHoldDuals bool
	// reduced is nil unless the ring has control variates.
	reduced *penaltyRing
	// hasIndicators reports terms that are sets, far from which no run may settle.
	hasIndicators bool

	state *cyclic.State
	// ahead reports that state has not been reported yet.
	ahead bool
	// working is the reported point in the working variables; x and average are in the data's.
	working, x, average []float64
}

// Next implements [driver.Method].
func (m *method) Next(ctx context.Context) (driver.Iterate, error) {
	if err := m.reduced.replay(ctx); err != nil {
		return driver.Iterate{}, err
	}
	if !m.ahead {
		if err := m.cycler.Cycle(ctx, m.state); isDeadEnd(err) {
			return m.deadEnd(err), nil
		} else if err != nil {
			return driver.Iterate{}, err
		}
	}
	m.ahead = false
	m.pace.observe(m.state.Cycles, m.state.X)
	it, stop := m.iterate(), m.problem.Stop
	measured := stop.NeedsObjective() || stop.Cycles == 0 && m.hasIndicators
	if measured {
		m.working = append(m.working[:0], m.state.X...)
		m.link.waiting = m.working
	}
	if stop.Cycles == 0 {
		if err := m.measureViolation(ctx, &it); err != nil {
			return it, err
		}
	}
	if !measured {
		return it, nil
	}
	err := m.measureObjective(ctx, &it)
	return it, err
}

func (m *method) iterate() driver.Iterate {
	m.x = append(m.x[:0], m.state.X...)
	m.units.toData(m.x)
	it := driver.NewIterate(m.state.Cycles, m.x)
	if m.average = m.state.Average(m.average); m.average != nil {
		m.units.toData(m.average)
	}
	it.Average, it.Unsettled = m.average, m.pace.unsettled()
	return it
}

// measureViolation keeps the violation's ratio to 1 + ‖x‖ what it is in the working variables.
func (m *method) measureViolation(ctx context.Context, it *driver.Iterate) (err error) {
	it.Violation, err = m.g.violation(ctx, m.state.X)
	if m.units.scale != nil {
		it.Violation *= (1 + math.Sqrt(simd.Dot(m.x, m.x))) / (1 + math.Sqrt(simd.Dot(m.state.X, m.state.X)))
	}
	return err
}

func (m *method) measureObjective(ctx context.Context, it *driver.Iterate) error {
	if stop := m.problem.Stop; m.link.waiting != nil && it.Cycle != stop.Cycles && it.Cycle != stop.MaxCycles {
		// A dead end is met again, and reported, by the next call.
		err := m.cycler.Cycle(ctx, m.state)
		if m.ahead = err == nil; err != nil && !isDeadEnd(err) {
			return err
		}
	}
	if m.problem.Model == nil && m.problem.Private.Terms == 0 {
		m.link.waiting = nil
	}
	if err := m.link.flush(ctx); err != nil {
		return err
	}
	value, distance := objective.Evaluate(m.public.parts, m.working)
	it.Objective, it.ConstraintValue = m.link.value+value, m.link.constraintValue
	if distance = math.Hypot(distance, math.Sqrt(m.link.outside)); m.hasIndicators && !(it.Violation > distance) {
		it.Violation = distance
	}
	for i := range m.problem.Constraint {
		it.ConstraintValue += m.problem.Constraint[i].Value(m.x)
	}
	return nil
}

// isDeadEnd reports an error that leaves the point as it was, and no way on from it.
func isDeadEnd(err error) bool {
	_, outOfRange := errors.AsType[*cyclic.RangeError](err)
	return outOfRange || errors.Is(err, errNoProx)
}

func (m *method) deadEnd(cause error) driver.Iterate {
	it := m.iterate()
	it.Verdict, it.Message, it.Unsettled = driver.Limit, cause.Error(), true
	if m.problem.Stop.Cycles > 0 {
		it.Verdict = driver.Diverged // a run of so many cycles knows no other early end
	}
	if !errors.Is(cause, errNoProx) {
		it.Message += "; keep it finite and positive for every k"
	}
	return it
}
