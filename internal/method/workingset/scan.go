package workingset

import (
	"cmp"
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// scan is what is known of the point over all variables. The vectors describe the smooth terms, in the frame.
type scan struct {
	scanRound
	gradient, size, curvature []float64
	// axis is the variable whose rows pull most nearly all one way, and agreement is how nearly, with that way's sign.
	axis      int
	agreement float64
	// stationarity foretells the certificate's measure of each column from these vectors alone. It steers the method.
	objective, stationarity float64
}

// scan makes a round over all variables at m.x. With certify it also gets the certificate's verdict.
func (m *method) scan(ctx context.Context, certify bool) error {
	s, k, n := &m.scanned, &m.multipliers, len(m.x)
	q := scanRound{n: n, smoothing: smoothing{cmp.Or(k.width, 1), k.update}, certify: certify}
	q.proposal.X, k.update = m.x, false
	if certify {
		q.proposal = m.propose()
	}
	if err := m.link.Sum(ctx, opScan, q.args, q.totals); err != nil {
		return err
	}
	*s = scan{scanRound: q, gradient: zeros(s.gradient, n), size: zeros(s.size, n), curvature: zeros(s.curvature, n)}
	for j, c := range m.public.coordinates {
		f := q.fields[scanFields*j:]
		s.gradient[j], s.size[j], s.curvature[j] = f[scanGradient], f[scanSize], f[scanCurvature]
		if share := -s.gradient[j] / s.size[j]; math.Abs(share) > math.Abs(s.agreement) && !certificate.Resists(c, share) {
			s.axis, s.agreement = j, share
		}
	}
	m.centre()
	m.fillCurvature()
	m.measureRadius()
	public, _ := objective.Evaluate(m.public.stepped, m.x)
	s.objective = s.value + s.excess + public
	if certify {
		m.judge()
		m.addDualityGap()
	}
	if m.public.separable() {
		s.stationarity, _ = stationarity(m.public.coordinates, m.x, s.gradient, s.size, s.curvature)
	} else {
		m.addCoupledFloor(s.size)
		s.stationarity = m.descent.here.coupledResidual(s.gradient, s.size)
	}
	m.verdict.Residual = max(m.verdict.Residual, s.stationarity)
	return nil
}

func (m *method) centre() {
	s := &m.scanned
	m.frame.PullGradient(s.gradient)
	for j, mean := range m.frame.Shift {
		if deviation := m.problem.Model.Deviation[j]; mean != 0 {
			kept := deviation / math.Hypot(deviation, mean)
			s.size[j] *= kept
			s.curvature[j] *= kept * kept
		}
	}
}

// fillCurvature gives a positive curvature to the variables that no smooth term bends.
func (m *method) fillCurvature() {
	const vanishing, ridgeShare = 1e-150, 1e-6
	curvature := m.scanned.curvature
	logs, count := 0.0, 0.0
	for _, c := range curvature {
		if c > vanishing {
			_, exponent := math.Frexp(c)
			logs, count = logs+float64(exponent), count+1
		}
	}
	typical := math.Exp2(logs / max(1, count))
	for j, c := range curvature {
		switch square := m.public.coordinates[j].Square; {
		case c > vanishing:
		case square > 0 && !m.public.coupled[j]:
			curvature[j] = ridgeShare * square
		default:
			curvature[j] = typical
		}
	}
}
