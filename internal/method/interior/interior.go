// Package interior is a primal-dual interior-point method over masked sums, for linear constraints and the
// terms that lower to them, beside quadratic and other smooth terms.
//
// It is Mehrotra's predictor-corrector method (1992) in the homogeneous embedding of Andersen and Ye (1999), as in
// Clarabel, so that a problem with no solution ends in a proof of that. Each row's slack and multiplier stay with
// its owner, who eliminates them from Newton's system. A step takes three rounds. docs/interior-point.md has more.
package interior

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

const (
	// patience is how many steps in a row may bring neither the answer nor a proof nearer.
	patience     = 12
	mostRestarts = 2
	// mostInexact is how many inexact directions a run may take once its multipliers or its point grow without limit.
	mostInexact = 6
	// runawaySlack is how many times the problem's length a slack of such a run must be for its row to be in no proof.
	runawaySlack = 100
	// mostSteps is several times what the hardest problems take.
	mostSteps = 250
	// The objective is a sum whose parts may cancel, so up to extraSteps are taken past the first answer that
	// passes, until the duality gap is within gapShare of the tolerance.
	extraSteps, gapShare = 2, 0.01
	// noiseMargin is how many times the error of their sum multipliers must be to count.
	noiseMargin = 10
)

// Method is the coordinator's end.
type Method struct {
	problem   *driver.Problem
	g         []objective.Part
	tolerance float64
	own       *owner
	// Two links, so that an expansion outlasts the rounds of its direction.
	link, corrections round.Link
	// coordinates is the sum of the public terms of single variables.
	coordinates      []capability.Coordinate
	curved, explicit bool

	// column has the scales that equilibrate the columns, and units their inverses.
	column, units []float64
	// length is the problem's own, in units, and firstMu the product of each pair at a cold start.
	length, firstMu float64
	originFeasible  bool
	frame           centring.Frame
	// diagonal is that of the matrix that system has factored.
	diagonal     []float64
	system       system
	vectorLength int

	// setsOnly reports that any feasible point will do: the objective is constant, or ray lowers it
	// without end, or the run has stalled.
	setsOnly bool
	ray      []float64

	// give is the dual regularisation.
	give float64
	// beyond, unless nil, is where the full step would have led, and is proposed in place of x.
	beyond      []float64
	x, lastStep []float64
	// The embedding is kept divided by its τ, which tau only records.
	kappa, tau float64
	here       expansion
	judged     driver.Iterate
	// feasible reports that the point and its multipliers both are, so that no proof of the contrary is sought.
	feasible bool
	warm     bool

	cycle, steps, idle, inexact, restarts int
	leastResidual, leastGradient, leastMu float64
	// end has the last word, once its X or its Verdict is set. answerAge is 1 if a later point has been expanded.
	end       driver.Iterate
	answerAge int
	// stalled is the point at which the run with the objective got no further.
	stalled driver.Iterate
}

// New returns the method for a problem that [Fits], and whose constraint is a list of indicators.
// Those are the minimisers of g, whose value it reports.
func New(p *driver.Problem, r round.Ring, g []objective.Part) *Method {
	n := p.Variables.Count
	m := &Method{
		problem: p, g: g, tolerance: p.Stop.Accuracy(), own: newOwner(n, p.Public, p.Constraint), coordinates: objective.FreeCoordinates(n),
		curved: Census(p).Curved > 0, explicit: n > smallSystem && Diagonal(p), x: make([]float64, n), end: driver.NewIterate(0, nil),
	}
	m.diagonal = make([]float64, n)
	if hasModel(p) {
		m.frame = p.Frame()
	}
	m.own.public, m.own.fused = true, map[*objective.Part]bool{}
	for _, part := range m.own.parts {
		m.own.fused[part] = part.Fuse(m.coordinates)
	}
	m.link.Own = m.own
	if p.Private.Terms > 0 || hasModel(p) {
		m.link.Ring = r
	}
	m.corrections = m.link
	return m
}

// Next implements [driver.Method].
func (m *Method) Next(ctx context.Context) (driver.Iterate, error) {
	if m.system == nil {
		if err := m.setUp(ctx); err != nil {
			return driver.Iterate{}, err
		}
	}
	var err error
	if !m.ended() {
		err = m.advance(ctx)
	}
	m.cycle++
	it := m.judged
	if m.ended() {
		it = m.end
	}
	if it.X == nil {
		it.X = m.x
	}
	it.ConstraintValue, _ = objective.Evaluate(m.g, it.X)
	it.Cycle, it.Unsettled = m.cycle, !m.passes(it)
	return it, err
}

func (m *Method) ended() bool { return m.end.X != nil || m.end.Verdict != "" }

func (m *Method) passes(it driver.Iterate) bool {
	return max(it.Residual, it.ConstraintResidual) <= m.tolerance
}

func (m *Method) setUp(ctx context.Context) error {
	if err := m.equilibrate(ctx); err != nil {
		return err
	}
	if err := m.measure(ctx); err != nil || m.ended() {
		return err
	}
	if m.warm {
		return m.begin(ctx, warmShare, 0)
	}
	return m.begin(ctx, 1, 0)
}

// mu is the mean product of the pairs, with τκ.
func (m *Method) mu() float64 { return (m.here.complementarity + m.kappa) / (m.here.pairs + 1) }

// advance makes one cycle.
func (m *Method) advance(ctx context.Context) error {
	moved, err := m.step(ctx)
	stuck := !moved || m.idle >= patience || m.steps >= mostSteps || m.inexact >= mostInexact
	switch {
	case err != nil:
		return err
	case m.judged.Verdict != "":
		m.end = m.judged
	case m.ray != nil && !m.setsOnly:
		return m.seekFeasiblePoint(ctx, 0)
	case m.stalled.X != nil && (stuck || m.passes(m.judged)):
		m.end = m.stalled
	case m.passes(m.judged):
		return m.polish(ctx)
	case stuck && m.feasible && !m.setsOnly && m.restarts < mostRestarts:
		// The pairs have reached rounding far from the central path. Fresh ones find the answer's active set again.
		m.restarts++
		return m.begin(ctx, warmShare, 0)
	case stuck:
		m.stalled = m.judged
		m.stalled.Verdict, m.stalled.Message = driver.Limit, fmt.Sprintf("interior-point could get no further after %d steps; %s", m.steps,
			driver.Advice(max(m.leastResidual, m.tolerance), "drop constraints or columns that nearly repeat others, and widen sets that only just meet"))
		if !m.feasible && m.ray == nil {
			// The objective may hide a proof that no point is feasible, and so may rows that have no part in it:
			// their slacks run away, and take Newton's matrix beyond what rounding allows.
			return m.seekFeasiblePoint(ctx, runawaySlack*m.length)
		}
		m.end = m.stalled
	}
	return nil
}

// seekFeasiblePoint starts again without the objective.
func (m *Method) seekFeasiblePoint(ctx context.Context, release float64) error {
	m.setsOnly = true
	clear(m.x)
	return m.begin(ctx, 1, release)
}

// polish ends the run at a point that passes, or at a better one a few steps on.
func (m *Method) polish(ctx context.Context) error {
	m.end = m.judged
	for range extraSteps {
		if m.here.complementarity+m.kappa <= gapShare*m.tolerance*math.Abs(m.here.objective) {
			break
		}
		moved, err := m.step(ctx)
		if err != nil || !moved {
			return err
		}
		if !m.passes(m.judged) {
			m.answerAge = 1
			break
		}
		m.end = m.judged
	}
	return nil
}

// step reports whether it could move.
func (m *Method) step(ctx context.Context) (bool, error) {
	d := m.newDirection()
	length, err := d.find(ctx, m.steps == 0)
	multiple := d.multiple(length)
	next := floats.AddScaledTo(make([]float64, len(m.x)), m.x, multiple, d.x)
	if err != nil || !(length > 0 && norm(next, m.units, 2) < math.Inf(1)) {
		return false, err
	}
	m.kappa = (m.kappa + length*d.changeOfKappa()) / (1 + length*d.tau)
	m.tau *= 1 + length*d.tau
	m.x, m.lastStep = next, floats.SubTo(m.x, next, m.x)
	m.steps++
	m.idle++
	m.beyond = nil
	q := &move{length: multiple}
	if m.feasible && m.steps%2 == 0 {
		// A few pairs at the level of rounding may keep the steps short. The full step does not wait for them.
		q.ahead = 1 - multiple
		m.beyond = floats.AddScaledTo(make([]float64, len(m.x)), m.x, q.ahead, d.x)
	}
	if d.inexactness() > 1 {
		m.give = min(giveGrowth*m.give, mostGive)
		if m.tau*m.tau < m.tolerance && m.mu() > m.firstMu {
			m.inexact++
		}
	}
	if m.steps%2 == 0 {
		// Rows that have no part in a proof keep multipliers as large as the error, which may spoil it. Every other step drops them.
		q.noise = noiseMargin * norm(m.here.gradient, m.column, math.Inf(1)) / (1 + length*d.tau)
	}
	return true, m.expand(ctx, q)
}

// Save implements [driver.Method]. The slacks and multipliers are at the sites, so it saves only the point.
func (m *Method) Save() driver.State {
	return driver.State{"x": slices.Clone(m.x), "cycle": {float64(m.cycle)}}
}

// Restore implements [driver.Method].
func (m *Method) Restore(state driver.State) error {
	if len(state["x"]) != len(m.x) || len(state["cycle"]) != 1 {
		return errors.New("the saved state is not interior-point's for this problem")
	}
	m.x, m.cycle, m.warm = slices.Clone(state["x"]), int(state["cycle"][0]), true
	return nil
}
