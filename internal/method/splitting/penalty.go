package splitting

import (
	"cmp"
	"context"
	"math"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

// penaltyMethod builds one of the methods with diminishing steps.
func (s *setup) penaltyMethod(ctx context.Context, m *method) (err error) {
	if m.g, err = s.constraint(ctx); err != nil {
		return err
	}
	lg := 0.0
	if m.g != nil {
		lg = m.g.lipschitz
	}
	if err := s.bind(lg); err != nil {
		return err
	}
	if s.is(nfbp) {
		s.fallBack(&s.inertia, "1/sqrt(k+1)", func(k int) float64 { return 1 / math.Sqrt(float64(k)+1) })
	}
	if !s.step.given() {
		if m.pace, err = s.choosePace(m.g); err != nil {
			return err
		}
	}
	if m.g != nil && !s.penalty.given() {
		s.choosePenalty(m.g)
	}
	if err := s.checkPenaltyConditions(m.g); err != nil {
		return err
	}
	if m.g != nil && s.problem.Stop.Cycles == 0 && s.problem.Stop.Rule == driver.RuleRelative {
		s.warn("under the relative rule an active constraint gives |Δg|/g ≈ 2/k, so the run stops near cycle %.3g whatever the problem; the change rule does not",
			2/s.problem.Stop.Tolerance)
	}
	ring := &penaltyRing{link: s.link, private: s.private, public: s.public, g: m.g}
	if stepsOnPenalty(s.name) && !s.step.given() && s.problem.SitesHave(ControlVariates) {
		ring.variates = variates{state: m.state, everyComponent: s.is(ipgm)}
		if !s.penalty.given() && len(s.problem.Constraint) > 0 {
			ring.variates.penalty = s.penalty.at
		}
		m.reduced = ring
		s.chose("takes control variates from cycle %d on", firstRecord)
	}
	m.cycler = s.penaltyCycler(ring)
	return nil
}

func (s *setup) penaltyCycler(ring *penaltyRing) cyclic.Method {
	step, penalty := s.step.at, s.penalty.at
	switch s.name {
	case gfbp:
		return &cyclic.GFBP{Ring: ring, Step: step, Penalty: penalty}
	case ipgm:
		return &cyclic.IPGM{Ring: ring, Step: step, Penalty: penalty}
	case nfbp:
		return &cyclic.NFBP{Ring: ring, Step: step, Penalty: penalty, Inertia: s.inertia.at}
	case backward:
		return &cyclic.Backward{Ring: ring, Step: step, Penalty: penalty}
	case tseng:
		return &cyclic.BackwardTseng{Ring: ring, Step: step, Penalty: penalty}
	}
	return &cyclic.BackwardPrimalDual{Ring: ring, Step: step, Penalty: penalty}
}

// pull returns the αβ that the method is given when it may choose.
func (s *setup) pull(g *constraint) float64 {
	share := 1e4 // a backward step is safe at any length, and this one is nearly a projection
	switch s.name {
	case gfbp, nfbp:
		share = 0.9
	case ipgm:
		share = 1.5
	}
	if !usable(g.stiffness) {
		return share
	}
	return share / g.stiffness
}

func (s *setup) choosePenalty(g *constraint) {
	pull, step := s.pull(g), s.step.at
	s.penalty.at = func(k int) float64 { return pull / step(k) }
	s.chose("penalty %.3g/step", pull)
}

// choosePace makes the step adapt itself, below the longest that keeps the forward steps stable.
func (s *setup) choosePace(g *constraint) (*pace, error) {
	if s.all.UnboundedForward > 0 {
		return nil, s.refuse("cannot choose a step for a term with `use: gradient` whose gradient is not Lipschitz").
			WithFix("give the term `use: prox`, give the method a step, or use the method %s or auto", fista)
	}
	longest := 1 / s.all.Stiff
	switch s.name {
	case ipgm:
		if s.all.Loose == 0 { // each component takes its own step, and is stable below 2 over its own constant
			longest = max(longest, 1.5/math.Sqrt(s.all.StiffSquares))
		}
	case nfbp:
		longest /= 4 // its first cycles overshoot by up to 70%
	case tseng, primalDual:
		longest = 0.7 / (s.all.Forward + math.Sqrt(s.all.Coupling) + s.all.Envelopes)
	}
	p := newPace(min(longest, 1/cmp.Or(s.all.Smooth, 1)), longest, s.problem.Stop)
	s.step.at = p.at
	if penalty := s.penalty.at; g != nil && penalty != nil && stepsOnPenalty(s.name) {
		pull := s.pull(g)
		s.step.at = func(k int) float64 { return min(p.at(k), pull/penalty(k)) }
	}
	s.chose("step from %.3g, adapted as the run goes", p.step)
	return p, nil
}
