package interior

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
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
	// giveShare is the dual regularisation, against a typical slack over a typical multiplier.
	giveShare = 1e-11
	// leastFall is how many times the tolerance μ and the Lagrangian's gradient may be at an answer, against the start's.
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
		q.give = giveShare * q.answerLength / max(m.firstMu/m.length, math.Sqrt(m.here.multiplierSquares/float64(n)))
	}
	if err := m.link.Sum(ctx, opExpand, q.layout(n), m.here.layout(n, q)); err != nil {
		return err
	}
	answer := q.answer.Tally(m.here.answer).Judge(m.coordinates)
	proof := q.proof.Tally(m.here.proof).Judge(m.coordinates)

	it := driver.NewIterate(0, q.answer.X)
	it.Objective = m.here.objective
	answer.Infeasible = proof.Infeasible
	// A vast point is nearly feasible in relative terms. Only where μ falls is x the limit of a solution,
	// and not of a ray; so a ray waits for a feasible point from a run without the objective.
	fallen := m.mu() / m.firstMu
	if m.ray == nil {
		m.ray, answer.Ray = answer.Ray, nil
		if proof.Ray != nil {
			m.ray = proof.Ray
		}
	}
	unbalanced := norm(m.here.gradient, m.column, math.Inf(1))
	if left := max(fallen, unbalanced*m.length/m.firstMu) / leastFall; left > m.tolerance {
		answer.Residual, answer.Ray = max(answer.Residual, min(left, 1)), nil
	}
	m.feasible = answer.ConstraintResidual <= m.tolerance && unbalanced <= m.tolerance*math.Sqrt(m.here.multiplierSquares) && fallen < endgameMu
	answer.Conclude(&it, m.problem)
	m.judged = it
	m.noteProgress(max(answer.Residual, answer.ConstraintResidual), unbalanced, fallen)
	return nil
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
	beats(&m.leastGradient, gradient)
	if fallen < widestMu && (fallen*widestMu > 1 || m.mu()*widestMu > math.Abs(m.here.objective)) {
		beats(&m.leastMu, fallen*m.tau*m.tau)
	}
}

// answerLength is the typical size of the point's entries, in units.
func (m *Method) answerLength() float64 {
	largest := norm(m.x, m.units, math.Inf(1))
	return min(largest, max(longestAnswer*m.length, leastLength*largest))
}

// proposeAnswer returns the point with its variables put on the public bounds and kinks that they have all but reached.
func (m *Method) proposeAnswer() certificate.Proposal {
	largest := norm(m.x, m.units, math.Inf(1))
	p := certificate.Proposal{
		X: slices.Clone(m.x), Units: m.units, Frame: m.frame, Near: nearShare * m.tolerance,
		Length: m.answerLength(),
	}
	// No relative test passes on the way to the origin, so it is tried itself.
	if m.originFeasible && m.lastStep != nil &&
		largest < shrinking*norm(floats.SubTo(make([]float64, len(m.x)), m.x, m.lastStep), m.units, math.Inf(1)) {
		clear(p.X)
		p.Length = 0
	} else {
		m.snap(&p)
	}
	switch {
	case m.ray != nil:
		p.Directions = [][]float64{m.ray}
	case m.curved && m.lastStep != nil:
		p.Step, p.Directions = m.lastStep, [][]float64{p.Clean(m.flatPart())}
	}
	return p
}

// snap puts variables on their bounds and kinks. The coefficient of a far-out cell may belong just off one,
// so where there are data, every other step leaves those that have come to rest.
func (m *Method) snap(p *certificate.Proposal) {
	p.Snap(m.coordinates, nearShare*p.Near)
	if m.steps%2 == 0 || !hasModel(m.problem) && m.problem.Private.Losses == 0 {
		return
	}
	for j, step := range m.lastStep {
		x, c := m.x[j], m.coordinates[j]
		if math.Abs(step) < resting*math.Abs(p.X[j]-x) && c.Lower < x && x < c.Upper {
			p.X[j] = x
		}
	}
}

// flatPart returns the direction of x's part along which Newton's matrix is flattest, by inverse iteration.
// Rows that are separated so far that their slopes are lost in rounding show along nothing else.
func (m *Method) flatPart() []float64 {
	const iterations = 3
	part := m.x
	for range iterations {
		part, _ = m.system.solve(floats.MulTo(make([]float64, len(part)), part, m.diagonal), make([]float64, m.vectorLength))
		floats.Scale(1/cmp.Or(norm(part, m.units, 2), 1), part)
	}
	return part
}

// proposeProof keeps every multiplier, for Farkas's lemma, and tries the point itself as a ray.
func (m *Method) proposeProof() certificate.Proposal {
	p := certificate.Proposal{X: make([]float64, len(m.x)), Units: m.units, Frame: m.frame, Length: m.length}
	if m.lastStep != nil && !m.setsOnly {
		p.Directions = [][]float64{p.Clean(m.x), p.Clean(m.lastStep)}
	}
	return p
}
