package interior

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/numeric/equilibrate"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

const (
	// The geometric passes leave Ruiz's little to do.
	geometricPasses, ruizPasses = 4, 2
	// startMargin makes the first slacks generous: a start that is too wide costs less than one that is too narrow.
	startMargin = 3
	// warmShare is how much of a cold start's slacks and duals a start from a saved point has (Skajaa, Andersen and Ye, 2013).
	warmShare = 0.01
)

// equilibrate finds the scales of the columns. Sites with no rows in several variables are not asked.
func (m *Method) equilibrate(ctx context.Context) error {
	n, link := len(m.x), round.Link{Own: m.own}
	if private := privateCensus(m.problem); private.Coupled+private.Equations > 0 {
		link.Ring = m.link.Ring
	}
	m.column = slices.Repeat([]float64{1}, n)
	for pass := range geometricPasses + ruizPasses {
		q := scales{column: m.column, geometric: pass < geometricPasses}
		var sums, counts []float64
		if err := link.Sum(ctx, opEquilibrate, q.layout(n), vectorLayout(n, &sums, &counts)); err != nil {
			return err
		}
		if q.geometric {
			equilibrate.RescaleGeometrically(m.column, sums, counts)
		} else {
			equilibrate.Rescale(m.column, sums)
		}
	}
	m.units = floats.DivTo(make([]float64, n), slices.Repeat([]float64{1}, n), m.column)
	return nil
}

// measure finds the problem's own length and slope, and prepares the solver of Newton's system.
func (m *Method) measure(ctx context.Context) error {
	n := len(m.x)
	q, total := scales{column: m.column, gram: privateCensus(m.problem).Equations > 0}, new(measures)
	if err := m.link.Sum(ctx, opMeasure, q.layout(n), total.layout(n, &q)); err != nil {
		return err
	}
	slopes := total.slopeSquares
	for j, scale := range m.column {
		slopes[j], total.curvature[j] = scale*math.Sqrt(slopes[j]), scale*scale*total.curvature[j]
		if total.curvature[j] > 0 {
			total.addLength(slopes[j] / total.curvature[j])
		}
	}
	m.length = 1
	if total.lengths > 0 {
		m.length = startMargin * max(math.Pow(10, total.logLengths/total.lengths), math.Sqrt(total.violationSquares/max(1, total.bounds)))
	}
	m.originFeasible = total.violationSquares == 0
	floats.AddScaled(slopes, m.length, total.curvature)
	slope := floats.Norm(slopes, 2) / math.Sqrt(float64(n))
	if slope == 0 {
		slope, m.setsOnly = 1, !m.curved
	}
	m.firstMu = m.length * slope
	if !(m.firstMu > 0 && m.firstMu < math.Inf(1)) {
		return usererr.New("a term has numbers too large or too small to square").WithFix("give the problem in other units")
	}
	if m.explicit {
		solver := newRangeSpace(m.own.equations, n)
		m.system, m.vectorLength = solver, solver.columns.Cols
		return nil
	}
	gram, equations := m.own.scratchSquare(), int(Census(m.problem).Equations)
	unpack(gram, total.gram, n)
	solver := newNullSpace(m.own.addGram(gram), equations, m.column)
	m.system, m.vectorLength = solver, n
	if solver.rank() == equations {
		return nil
	}
	return m.checkEquations(ctx, solver, total.violationSquares)
}

// checkEquations tests equations that depend on each other for a contradiction, which no step in their
// null space would show. What their best fit misses by is then Farkas's multiplier.
func (m *Method) checkEquations(ctx context.Context, solver *nullSpace, squares float64) error {
	// The first round finds the residual, the second fits it, and the others refine the fit.
	const mostRounds = 5
	n := len(m.x)
	q := fitting{change: make([]float64, n), proof: certificate.Proposal{X: make([]float64, n), Units: m.units, Length: m.length}}
	for range mostRounds {
		var total misfit
		if err := m.link.Sum(ctx, opEquations, q.layout(n), total.layout(n, &q)); err != nil {
			return err
		}
		if verdict := q.proof.Tally(total.proof).Judge(nil); verdict.Infeasible {
			verdict.Conclude(&m.end, m.problem)
			return nil
		}
		if math.Sqrt(total.squares) <= nearShare*nearShare*m.tolerance*math.Sqrt(squares) {
			return nil
		}
		q.change = solver.fit(total.equations)
	}
	return nil
}

// begin puts the owners on the central path at the point, with the given share of a cold start's slacks.
func (m *Method) begin(ctx context.Context, share, release float64) error {
	m.give, m.beyond, m.inexact = firstGive, nil, 0
	m.kappa, m.tau, m.lastStep = share*m.firstMu, 1, nil
	m.steps, m.idle, m.leastResidual, m.leastGradient, m.leastMu = 0, 0, math.Inf(1), math.Inf(1), math.Inf(1)
	return m.expand(ctx, &move{length: share * m.length, mu: m.kappa, release: release})
}
