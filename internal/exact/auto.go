package exact

import (
	"context"
	"slices"

	"github.com/ringsolve/ringsolve/internal/result"
	"github.com/ringsolve/ringsolve/internal/ring"
	"github.com/ringsolve/ringsolve/internal/solver"
)

// NewAuto returns the method that [Choose] named. If that gets stuck and another can do the problem,
// the other takes over from there; the method then has a Name() string that says which is running.
func NewAuto(ctx context.Context, name string, p *solver.Problem, r ring.Ring, allowed func(method string) bool) (solver.Method, error) {
	first, err := New(ctx, name, p, r)
	spare, known := named(ADMM)
	if err != nil || name == ADMM || !known || !allowed(ADMM) || spare.refusal(p) != nil {
		return first, err
	}
	return &relay{Method: first, name: name, problem: p, ring: r}, nil
}

// relay runs one method and, if that can get no further, admm.
type relay struct {
	solver.Method
	name    string
	problem *solver.Problem
	ring    ring.Ring
	// stuck is the first method's last iterate. Its Cycle is 0 until then.
	stuck solver.Iterate
}

// Name returns the method that is running.
func (m *relay) Name() string { return m.name }

func (m *relay) Next(ctx context.Context) (solver.Iterate, error) {
	// Past this many cycles admm is unlikely to do what newton could not.
	const spareCycles = 20_000
	it, err := m.Method.Next(ctx)
	it.Cycle += m.stuck.Cycle
	switch solved := max(it.Residual, it.ConstraintResidual) <= m.problem.Stop.Tolerance; {
	case err != nil || solved:
	case m.name == ADMM && it.Verdict == "" && it.Cycle > m.stuck.Cycle+spareCycles:
		it.Verdict, it.Message = result.Limit, m.stuck.Message
	case m.name != ADMM && it.Verdict == result.Limit && !it.Final:
		m.stuck, it.Verdict = it, ""
		rest := *m.problem
		rest.Start, rest.StartGiven = slices.Clone(it.X), true
		m.name = ADMM
		m.Method, err = New(ctx, ADMM, &rest, m.ring)
	}
	return it, err
}

// Save returns nil once admm has taken over: a new relay could not take its state.
func (m *relay) Save() solver.State {
	if m.name == ADMM {
		return nil
	}
	return m.Method.Save()
}

// StandardErrors implements [solver.Estimator].
func (m *relay) StandardErrors(ctx context.Context) ([]float64, error) {
	if estimator, ok := m.Method.(solver.Estimator); ok {
		return estimator.StandardErrors(ctx)
	}
	return nil, nil
}

// Explain implements [solver.Explainer].
func (m *relay) Explain() (choices, warnings []string) {
	if explainer, ok := m.Method.(solver.Explainer); ok {
		return explainer.Explain()
	}
	return nil, nil
}
