package interior

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
)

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
	if m.beyond != nil {
		p.X = m.beyond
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
