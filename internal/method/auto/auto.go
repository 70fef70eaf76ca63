package auto

import (
	"context"
	"slices"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// NewAuto returns the method that [Choose] named. If that gets stuck and another can do the problem,
// the other takes over from there; the method then has a Name() string that says which is running.
func NewAuto(ctx context.Context, name string, p *driver.Problem, r round.Ring, allowed func(method string) bool) (driver.Method, error) {
	first, err := New(ctx, name, p, r)
	spare, known := named(ADMM)
	if err != nil || name == ADMM || !known || !allowed(ADMM) || spare.refusal(p) != nil {
		return first, err
	}
	return &relay{Method: first, name: name, problem: p, ring: r}, nil
}

// relay runs one method and, if that can get no further, admm.
type relay struct {
	driver.Method
	name    string
	problem *driver.Problem
	ring    round.Ring
	// stuck is the first method's last iterate. Its Cycle is 0 until then.
	stuck driver.Iterate
}

// Name returns the method that is running.
func (m *relay) Name() string { return m.name }

func (m *relay) Next(ctx context.Context) (driver.Iterate, error) {
	// Past this many cycles admm is unlikely to do what newton could not.
	const spareCycles = 20_000
	it, err := m.Method.Next(ctx)
	it.Cycle += m.stuck.Cycle
	switch solved := max(it.Residual, it.ConstraintResidual) <= m.problem.Stop.Tolerance; {
	case err != nil || solved:
	case m.name == ADMM && it.Verdict == "" && it.Cycle > m.stuck.Cycle+spareCycles:
		it.Verdict, it.Message = driver.Limit, m.stuck.Message
	case m.name != ADMM && it.Verdict == driver.Limit && !it.Final:
		m.stuck, it.Verdict = it, ""
		rest := *m.problem
		rest.Start, rest.StartGiven = slices.Clone(it.X), true
		m.name = ADMM
		m.Method, err = New(ctx, ADMM, &rest, m.ring)
	}
	return it, err
}

// Save returns nil once admm has taken over: a new relay could not take its state.
func (m *relay) Save() driver.State {
	if m.name == ADMM {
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
