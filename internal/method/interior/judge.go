package interior

import (
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

const (
	// nearShare is the share of the tolerance within which a row counts as resting on its bound or kink.
	// A variable is put on its own bound from half as far, so that this moves no row off.
	nearShare = 0.5
	// A variable that nothing holds may lie vastly far out, which must not loosen the test of the others. So the answer's
	// length counts for at most longestAnswer times the problem's own, or leastLength of itself.
	longestAnswer, leastLength = 100, 1e-6
	// relaxationShare is the share of the tolerance by which the bounds are moved out. That is enough to undo
	// a contradiction in the data's last digits, and too little to be seen before the run ends.
	relaxationShare = 1e-6
	// The dual regularisation, against a typical slack over a typical multiplier, grows each time that
	// refinement leaves a direction inexact.
	firstGive, giveGrowth, mostGive = 1e-11, 30, 1e-7
	// leastFall is how many times the tolerance the relative duality gap may be at an answer, and likewise μ
	// and the Lagrangian's gradient against the start's.
	leastFall = 100
	// shrinking is the factor by which a point must have fallen in one step to be taken as heading for the origin.
	shrinking = 0.75
	// resting is the share of its distance from a bound by which a variable must move to be taken as heading there.
	resting = 0.01
	// progress is the factor by which a step must beat the best so far to count.
	progress = 0.7
	// widestMu is the factor by which μ can rise or fall before the small slacks and duals are all rounding.
	widestMu = 1e22
)

// expand moves the owners to the point, has them linearise there, and judges it.
func (m *Method) expand(ctx context.Context, q *move) error {
	n := len(m.x)
	q.x, q.setsOnly, q.equations, q.dense = m.x, m.setsOnly, m.vectorLength, privateCensus(m.problem).Coupled > 0
	q.answer, q.proof = m.proposeAnswer(), m.proposeProof()
	q.relaxation, q.answerLength = relaxationShare*m.tolerance, m.answerLength()
	if q.mu == 0 {
		q.give = m.give * q.answerLength / max(m.firstMu/m.length, math.Sqrt(m.here.multiplierSquares/float64(n)))
	}
	if err := m.link.Sum(ctx, opExpand, q.layout(n), m.here.layout(n, q)); err != nil {
		return err
	}
	answer := q.answer.Tally(m.here.answer).Judge(m.coordinates)
	proof := q.proof.Tally(m.here.proof).Judge(m.coordinates)

	it := driver.NewIterate(0, q.answer.X)
	it.Objective = m.here.objective
	answer.Infeasible = proof.Infeasible
	if m.ray == nil {
		// A ray waits for a feasible point, from a run without the objective.
		m.ray, answer.Ray = answer.Ray, nil
		if proof.Ray != nil {
			m.ray = proof.Ray
		}
	}
	fallen, unbalanced := m.mu()/m.firstMu, norm(m.here.gradient, m.column, math.Inf(1))
	// Where the point or the multipliers have run away, every sum is small beside its parts. So the method
	// proposes no answer until its own errors have fallen too.
	if left := max(fallen, unbalanced*m.length/m.firstMu, m.relativeGap()) / leastFall; left > m.tolerance {
		answer.Residual, answer.Ray = max(answer.Residual, min(left, 1)), nil
	}
	if m.beyond == nil {
		m.feasible = answer.ConstraintResidual <= m.tolerance && fallen < endgameMu &&
			unbalanced <= m.tolerance*math.Sqrt(m.here.multiplierSquares)
	}
	answer.Conclude(&it, m.problem)
	m.judged = it
	m.noteProgress(max(answer.Residual, answer.ConstraintResidual), unbalanced, fallen)
	return nil
}

// relativeGap bounds the duality gap, with what the residuals may hide of it. An objective that is
// all but 0 is measured by a share of the start's μ.
func (m *Method) relativeGap() float64 {
	gap := m.here.complementarity + m.here.pricedResiduals + norm(m.here.gradient, m.x, 1)
	return gap / (math.Abs(m.here.objective) + math.Sqrt(m.tolerance)*m.firstMu)
}

// noteProgress ends a run of idle steps if the residual, the Lagrangian's gradient or the embedding's own μ is
// the least so far. The last counts only as long as rounding leaves it a meaning.
func (m *Method) noteProgress(residual, gradient, fallen float64) {
	beats := func(least *float64, now float64) {
		if now < progress**least {
			*least, m.idle = now, 0
		}
	}
	beats(&m.leastResidual, residual)
	if m.curved || !m.feasible {
		beats(&m.leastGradient, gradient)
	}
	if fallen < widestMu && (fallen*widestMu > 1 || m.mu()*widestMu > math.Abs(m.here.objective)) {
		beats(&m.leastMu, fallen*m.tau*m.tau)
	}
}
