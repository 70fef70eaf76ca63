// Package workingset is the working-set method, for smooth private terms and losses over many or sparse variables.
//
// A cycle scans all variables, chooses those that are worth moving, and minimises over them by a
// proximal Newton method: with their Hessian while they or the rows are few, and else with a
// limited-memory estimate of it. No n × n matrix is formed, and compressed rows stay compressed.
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
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// patience is how many cycles may pass with neither a lower residual nor a lower objective,
// or a quarter of all cycles if that is more.
const patience = 8

// Fits returns why the method cannot do the problem, or nil.
func Fits(p *driver.Problem) error {
	switch {
	case p.Model != nil && p.Model.IsConstraint:
		return errors.New("the model is the constraint")
	case p.Private.NonSmooth > p.Private.PiecewiseLinear:
		return errors.New("a site's term is neither smooth nor a loss")
	case p.Private.PiecewiseLinear > 0 && p.Private.Transformed > 0:
		return errors.New("the sites have both a loss with a kink and a transform")
	case p.Private.Operators > 0 || driver.Count(p.Public).Operators > 0:
		return errors.New("an operator is not the gradient of a function")
	case slices.ContainsFunc(p.Public, func(part objective.Part) bool { return !part.IsSmooth() && !part.HasProx() }):
		return errors.New("a public term has neither a gradient nor a prox")
	}
	return nil
}

// method is the coordinator's end.
type method struct {
	problem *driver.Problem
	ring    round.Ring
	public  *publicTerms
	// ownTotal takes the coordinator's own smooth terms' part in a round.
	ownTotal []float64
	// shift has the columns' means where the intercept can take them in, and is else nil.
	shift []float64
	// goal is the residual at which the method rests.
	goal float64

	cycle       int
	x           []float64
	scanned     scan
	descent     descent
	watch       watch
	multipliers multipliers

	bestResidual, bestObjective float64
	idle                        int
	verdict                     driver.Status
	message                     string
}

// New returns the method, for a problem that [Fits].
func New(_ context.Context, p *driver.Problem, r round.Ring) (driver.Method, error) {
	m := &method{
		problem: p, ring: r, x: slices.Clone(p.Start), goal: 1e-11,
		bestResidual: math.Inf(1), bestObjective: math.Inf(1),
	}
	if p.Stop.Rule == driver.RuleResidual && p.Stop.Cycles == 0 {
		m.goal = p.Stop.Tolerance
	}
	m.descent.method = m
	n := p.Variables.Count
	sets, err := argmin.Of(p.Constraint, n)
	parts := slices.Concat(p.Public, sets)
	if err == nil {
		err = argmin.Meet(parts, n)
	}
	if empty := new(argmin.EmptyError); errors.As(err, &empty) {
		m.verdict, m.message = driver.Infeasible, err.Error()
	} else if err != nil {
		return nil, err
	}
	m.public = newPublicTerms(parts, n)
	if m.canCentre() {
		m.shift = slices.Clone(p.Model.Mean)
		m.shift[n-1] = 0
	}
	return m, nil
}

// canCentre reports whether the model is the only smooth term, and alone in seeing the intercept.
func (m *method) canCentre() bool {
	p := m.problem
	last, hasIntercept := p.Variables.SoleIntercept()
	return p.Model != nil && hasIntercept && p.Private.Terms == 0 && len(m.public.smooth) == 0 &&
		m.public.coordinates[last] == capability.Free() && !m.public.coupled[last]
}

// sum makes one round, and adds the coordinator's own smooth terms to its total.
func (m *method) sum(ctx context.Context, op string, args, total []float64) error {
	call := round.Call{Op: op, Args: args}
	if err := m.ring.Sum(ctx, call, total); err != nil || len(m.public.smooth) == 0 {
		return err
	}
	m.ownTotal = zeros(m.ownTotal, len(total))
	err := m.public.holder.Serve(ctx, call, nil, m.ownTotal)
	floats.Add(total, m.ownTotal)
	return err
}

// Next implements [driver.Method]. Each iterate has been scanned, so its residual is its own.
func (m *method) Next(ctx context.Context) (driver.Iterate, error) {
	m.cycle++
	if m.scanned.total == nil && m.verdict == "" {
		if err := m.begin(ctx); err != nil {
			return driver.Iterate{}, err
		}
	}
	if m.verdict == "" && !(m.scanned.residual <= m.goal) {
		if err := m.improve(ctx); err != nil {
			return driver.Iterate{}, err
		}
	}
	return m.iterate(), nil
}

func (m *method) begin(ctx context.Context) error {
	if !m.public.enter(m.x) {
		m.verdict = driver.Limit
		m.message = "no point was found that lies in all the sets, which may not meet; method admm can tell"
		return nil
	}
	if err := m.scan(ctx, false); err != nil {
		return err
	}
	if !m.scanned.finite() {
		return usererr.New("the objective is not finite at the start").WithFix("give a start nearer 0, or none")
	}
	err := m.setWidth(ctx)
	m.watch.begin(m)
	return err
}

func (m *method) improve(ctx context.Context) error {
	before := slices.Clone(m.x)
	if err := m.recentre(ctx); err != nil {
		return err
	}
	if err := m.descent.run(ctx, m.choose()); err != nil {
		return err
	}
	if err := m.scan(ctx, false); err != nil {
		return err
	}
	message, err := m.watch.unbounded(ctx, before)
	switch {
	case message != "":
		m.verdict, m.message = driver.Unbounded, message
	case m.stalled():
		m.verdict = driver.Limit
		m.message = fmt.Sprintf("the residual has stopped falling at %.1e, most likely for rounding; "+
			"loosen the tolerance, or add a small squared_l2 term", m.bestResidual)
	}
	return err
}

func (m *method) stalled() bool {
	s := &m.scanned
	fall := max(m.bestObjective-s.objective, m.descent.fall)
	if m.idle++; s.residual < 0.9*m.bestResidual || fall > 1e-13*math.Abs(s.objective) {
		m.idle = 0
	}
	m.bestResidual, m.bestObjective = min(m.bestResidual, s.residual), min(m.bestObjective, s.objective)
	return m.idle > max(patience, m.cycle/4) && s.residual > m.goal
}

func (m *method) iterate() driver.Iterate {
	it := driver.NewIterate(m.cycle, m.x)
	it.Verdict, it.Message = m.verdict, m.message
	it.ConstraintValue, it.ConstraintResidual = 0, argmin.Distance(m.public.all, m.x)
	for i := range m.problem.Constraint {
		it.ConstraintValue += m.problem.Constraint[i].Value(m.x)
	}
	if m.scanned.total != nil {
		it.Objective, it.Residual = m.scanned.objective, m.scanned.residual
	}
	return it
}

// Save implements [driver.Method]. The curvature is soon learnt again, and so are the rows'
// multipliers, so neither is kept.
func (m *method) Save() driver.State {
	k := &m.multipliers
	return driver.State{"cycle": {float64(m.cycle)}, "x": slices.Clone(m.x), "smoothing": {k.width, k.firstLoss}}
}

// Restore implements [driver.Method].
func (m *method) Restore(state driver.State) error {
	if len(state["cycle"]) != 1 || len(state["x"]) != len(m.x) || len(state["smoothing"]) != 2 {
		return errors.New("the saved state is not that of the working-set method on this problem")
	}
	m.cycle = int(state["cycle"][0])
	m.multipliers.width, m.multipliers.firstLoss = state["smoothing"][0], state["smoothing"][1]
	copy(m.x, state["x"])
	return nil
}
