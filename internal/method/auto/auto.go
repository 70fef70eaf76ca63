package auto

import (
	"context"
	"slices"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// fallbacks are the methods that may take over from one that gets no further, in order.
var fallbacks = []string{InteriorPoint, ADMM}

// fallbackCycles is how long they may try. Past it, admm is unlikely to do what the others could not.
const fallbackCycles = 20_000

// NewAuto returns the method that [Choose] named. If that gets stuck and another can do the problem,
// the other takes over from there; the method has a Name() string that says which is running.
func NewAuto(ctx context.Context, name string, p *driver.Problem, r round.Ring, allowed func(method string) bool) (driver.Method, error) {
	first, err := New(ctx, name, p, r)
	left := fallbacks[slices.Index(fallbacks, name)+1:]
	if err != nil || len(left) == 0 {
		return first, err
	}
	return &relay{Method: first, name: name, left: left, problem: p, ring: r, allowed: allowed}, nil
}

// relay runs one method and, each time that can get no further, the next of those left.
type relay struct {
	driver.Method
	name    string
	left    []string
	problem *driver.Problem
	ring    round.Ring
	allowed func(method string) bool
	// stuck is the last iterate of the method before. Its Cycle is 0 while the first runs.
	stuck driver.Iterate
}

// Name returns the method that is running.
func (m *relay) Name() string { return m.name }

func (m *relay) Next(ctx context.Context) (driver.Iterate, error) {
	it, err := m.Method.Next(ctx)
	it.Cycle += m.stuck.Cycle
	switch solved := max(it.Residual, it.ConstraintResidual) <= m.problem.Stop.Tolerance; {
	case err != nil || solved:
	case m.stuck.Cycle > 0 && it.Verdict == "" && it.Cycle > m.stuck.Cycle+fallbackCycles:
		it.Verdict, it.Message, m.left = driver.Limit, m.stuck.Message, nil
	case it.Verdict == driver.Limit && !it.Final:
		err = m.fallBack(ctx, &it)
	}
	return it, err
}

// fallBack hands the point to the next method that can do the problem, if any, and then clears its verdict.
func (m *relay) fallBack(ctx context.Context, it *driver.Iterate) (err error) {
	rest := *m.problem
	rest.Start, rest.StartGiven = slices.Clone(it.X), true
	for len(m.left) > 0 {
		f, _ := named(m.left[0])
		if m.left = m.left[1:]; !m.allowed(f.name) {
			continue
		}
		if err := f.survey(ctx, &rest, m.ring); err != nil {
			return err
		}
		if f.refusal(&rest) == nil {
			m.name, m.stuck, it.Verdict = f.name, *it, ""
			m.Method, err = New(ctx, f.name, &rest, m.ring)
			return err
		}
	}
	return nil
}

// Save returns nil once another method has taken over: a new relay could not take its state.
func (m *relay) Save() driver.State {
	if m.stuck.Cycle > 0 {
		return nil
	}
	return m.Method.Save()
}

// InverseHessian implements [driver.Estimator].
func (m *relay) InverseHessian(ctx context.Context) (*driver.InverseHessian, error) {
	if estimator, ok := m.Method.(driver.Estimator); ok {
		return estimator.InverseHessian(ctx)
	}
	return nil, nil
}

// Explain implements [driver.Explainer].
func (m *relay) Explain() (choices, warnings []string) {
	if explainer, ok := m.Method.(driver.Explainer); ok {
		return explainer.Explain()
	}
	return nil, nil
}
