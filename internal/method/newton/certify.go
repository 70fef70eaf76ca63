package newton

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Certifies is the feature of a worker that serves the certificate's round.
const Certifies driver.Feature = "newton-certificate"

// opCertify takes a claim, and totals the certificate's tally.
const opCertify = Prefix + ".certify"

// claim is a proposal whose multipliers are the rows' duals: the last ones, or those of the step before.
type claim struct {
	certificate.Proposal
	weights Weights
	earlier bool
}

func (c *claim) layout(n int) round.Layout {
	return func(f *round.Fields) {
		c.weights.layout(f)
		f.Flag(&c.earlier)
		c.Layout(n)(f)
	}
}

func (s *site) serveCertify(args, part []float64) error {
	var c claim
	if round.Decode(args, c.layout(s.n)) != nil || len(part) != c.TallyLength() {
		return round.ErrMalformed
	}
	t := c.Tally(part)
	if s.model != nil && c.weights.Model > 0 {
		s.model.certify(t, c.weights.Model, c.earlier)
	}
	if c.weights.Terms > 0 {
		for _, rows := range s.losses {
			rows.certify(t, 1, c.earlier)
		}
		for i := range s.smooth {
			t.AddSmooth(&s.smooth[i])
		}
	}
	return nil
}

func (r *lossRows) certify(t *certificate.Tally, factor float64, earlier bool) {
	rows, duals := r.Rows, r.duals
	rows.Weight *= factor
	if earlier {
		duals = r.earlier
	}
	var y []float64
	if len(duals) > 0 && !r.Loss.Traits().Smooth() {
		y = make([]float64, len(duals))
		for i, d := range duals {
			y[i] = d.slope(rows.Tails(i))
		}
	}
	t.AddLoss(rows, y)
}

func (f jointFit) certify(t *certificate.Tally, _ float64, _ bool) { t.AddFit(f.Fit) }

// canCertify is false where a released worker takes part. The estimates then have to do.
func (m *Method) canCertify() bool { return !m.asksSites() || m.problem.SitesHave(Certifies) }

// Explain implements [driver.Explainer].
func (m *Method) Explain() (choices, warnings []string) {
	if m.canCertify() {
		return nil, nil
	}
	return nil, []string{"the check of the answer is weaker than usual, and one far-out cell may mislead it, as these sites run an older worker: " +
		strings.Join(m.problem.SitesLacking(Certifies), ", ") + "; upgrade them"}
}

// judge has the certificate test a proposal, for one round, and ends the run if that proves a ray.
func (m *Method) judge(ctx context.Context, it *driver.Iterate, c claim) (certificate.Verdict, error) {
	total := make([]float64, c.TallyLength())
	if err := m.sum(ctx, round.Call{Op: opCertify, Args: round.Encode(nil, c.layout(len(it.X)))}, total); err != nil {
		return certificate.Verdict{}, err
	}
	verdict := m.local.Judge(c.Tally(total))
	m.common.measured = m.common.measured || verdict.Residual > m.problem.Stop.Accuracy()
	return m.take(it, verdict), nil
}

func (m *Method) take(it *driver.Iterate, verdict certificate.Verdict) certificate.Verdict {
	// Far along a ray, rounding can take a point out of the sets.
	if verdict.Ray != nil && m.feasible {
		verdict.ConstraintResidual = 0
	}
	verdict.Conclude(it, m.problem)
	if it.Verdict != "" {
		m.end(*it, it.Verdict, it.Message)
	}
	return verdict
}

func (m *Method) claim(x []float64, rays ...[]float64) claim {
	c := claim{Proposal: *m.local.Propose(m.model(), x), weights: m.common.weights}
	for _, ray := range rays {
		c.Directions = append(c.Directions, m.inData(ray))
	}
	return c
}

// certify replaces an iterate's estimated residuals by the certificate's.
func (m *Method) certify(ctx context.Context, it *driver.Iterate, earlier bool) (certificate.Verdict, error) {
	if !m.canCertify() {
		return certificate.Verdict{Residual: it.Residual, Stationarity: it.Residual}, nil
	}
	c := m.claim(it.X, m.hiddenRays()...)
	c.earlier = earlier
	if m.local.Length(it.X) == 0 && m.here.hasBarrier() {
		c.Length = 0
	}
	if !m.here.hasBarrier() {
		c.Step = m.common.frame.Uncentred(m.step.Move)
	}
	return m.judge(ctx, it, c)
}

// conclude certifies a point that seems to be the answer, or to be the best that the steps can reach.
// If that fails, it tries other scales, and then axes that a Hessian cannot see.
func (m *Method) conclude(ctx context.Context, it driver.Iterate, earlier, stalled bool) (driver.Iterate, error) {
	estimated := it
	switch {
	case m.vanishing(it.X):
		it.X, it.Residual = make([]float64, len(it.X)), 0
	case !m.here.hasBarrier() && m.canCertify() && m.stepIsNegligible():
		// The certificate's round checks this last step of iterative refinement, so it costs no round of its own.
		it.X = slices.Clone(m.step.X)
	}
	verdict, err := m.certify(ctx, &it, earlier)
	if err != nil || m.ended != nil {
		return it, err
	}
	if !m.wouldStop(it) && !m.wouldStop(estimated) && !stalled {
		return estimated, nil
	}
	// An estimate is only as good as the units, so it never stands on stale ones.
	trusted := verdict.Stationarity <= m.problem.Stop.Accuracy() && (m.canCertify() || m.here.hasBarrier())
	if !trusted && m.rescale() {
		it.Residual = max(it.Residual, unproven.Residual)
		return it, nil
	}
	if m.suspect != nil {
		m.take(&it, m.local.Propose(m.model(), it.X).Trusting(m.inData(m.suspect), true))
		return it, nil
	}
	m.axes = nil
	unresolved := m.unresolvedAxes()
	if unresolved != nil {
		return m.refine(ctx, unresolved)
	}
	if stalled && !m.wouldStop(it) {
		reached := max(it.Residual, it.ConstraintResidual)
		it.Verdict, it.Message = driver.Limit, fmt.Sprintf("newton can get no closer than a residual of %.1e; %s",
			reached, driver.Advice(reached, "rescale or drop nearly collinear columns, or try method admm"))
	}
	return it, nil
}
