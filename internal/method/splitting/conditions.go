package splitting

import (
	"math"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

const (
	// far is the cycle at which a schedule's limit is read.
	far = math.MaxInt >> 13
	// flat is the largest power of k that counts as none, and logarithmic allows for a factor of log k.
	flat, logarithmic = 1e-3, 0.04
	// nearly makes a limit that equals its bound, but for rounding, count as reaching it.
	nearly = 1 - 1e-9
)

// power returns the p for which the schedule ends up like kᵖ.
func power(at cyclic.Schedule) float64 {
	const span = 1 << 10
	switch last := at(far); {
	case math.IsInf(last, 1):
		return last
	case !(last > 0):
		return math.Inf(-1)
	default:
		return math.Log(last/at(far/span)) / math.Log(span)
	}
}

// limit returns what a schedule tends to.
func limit(at cyclic.Schedule) float64 {
	switch p := power(at); {
	case p > flat:
		return math.Inf(1)
	case p < -flat:
		return 0
	}
	return at(far)
}

// checkPenaltyConditions checks what the user gave. The schedules that are chosen here meet the conditions.
func (s *setup) checkPenaltyConditions(g *constraint) error {
	if s.step.given() {
		switch p := power(s.step.at); {
		case p < -1-logarithmic:
			s.warn("step %q has a finite sum, so the run may stall short of the answer; %s needs Σα = ∞", s.step.Text, s.name)
		case p > -0.5-flat:
			s.warn("step %q does not shrink fast enough for Σα² < ∞, which the proof of %s needs", s.step.Text, s.name)
		}
	}
	if s.inertia.given() && limit(s.inertia.at) > 0 {
		s.warn("inertia %q does not tend to 0, as %s needs", s.inertia.Text, s.name)
	}
	switch {
	case g == nil || !s.penalty.given():
		return nil
	case !s.step.given():
		if power(s.penalty.at) <= 0.5 {
			s.warn("penalty %q grows too slowly to enforce the constraint; let it grow like k, or leave it out", s.penalty.Text)
		}
		return nil
	case stepsOnPenalty(s.name):
		if err := s.checkPull(g); err != nil {
			return err
		}
	}
	if power(s.step.at)-power(s.penalty.at) > -1-flat {
		s.warn("Σ step/penalty is not finite, as %s needs to enforce the constraint; let the penalty grow faster", s.name)
	}
	return nil
}

// checkPull checks the limit of αβ, which is the length of a forward step on g.
func (s *setup) checkPull(g *constraint) error {
	pull := limit(func(k int) float64 { return s.step.at(k) * s.penalty.at(k) })
	switch share := pull * g.lipschitz; {
	case share >= 2*nearly:
		return usererr.At(s.penalty.Origin, "step × penalty tends to %.6g, and %s diverges from 2/Lg = %.6g up", pull, s.name, 2/g.lipschitz).
			WithFix("with step 1/k write penalty: 0.9*k/Lg, or leave the penalty out")
	case share >= nearly && !s.is(ipgm):
		s.warn("step × penalty tends to %.6g, and %s is proved only below 1/Lg = %.6g", pull, s.name, 1/g.lipschitz)
	case pull*g.stiffness >= 2:
		s.warn("step × penalty tends to %.6g, and a forward step on the constraint's operator is stable only below %.6g", pull, 2/g.stiffness)
	case pull == 0:
		s.warn("step × penalty tends to 0, and %s needs a positive limit", s.name)
	}
	return nil
}

// checkFixedStep checks α against G's curvature in the metric, of which curvature is the least estimate.
func (s *setup) checkFixedStep(curvature float64) {
	longest, _ := s.extremes(s.step.at)
	switch {
	case s.all.UnboundedForward > 0:
		s.warn("a term's gradient is not Lipschitz, so no fixed step is safe; %s with no step backtracks", fista)
	case s.is(pgm) && longest*curvature >= 2*nearly:
		s.warn("the step reaches %.6g, and %s is proved only below %.6g", longest, s.name, 2/curvature)
	case !s.is(pgm) && longest*curvature*nearly > 1:
		s.warn("the step reaches %.6g, and in this metric %s is proved only up to %.6g", longest, s.name, 1/curvature)
	case isInertial(s.name) && longest > 1:
		s.warn("the step reaches %.6g, and %s is proved only up to 1", longest, s.name)
	}
	if s.step.given() && power(s.step.at) < -flat {
		s.warn("step %q tends to 0, which slows %s down; it is meant for a fixed step", s.step.Text, s.name)
	}
}

// checkInertia checks θ and ρ of the inertial fixed-step methods.
func (s *setup) checkInertia() {
	const smallInertia = 1.0 / 3
	if s.inertia.given() {
		if largest, rising := s.extremes(s.inertia.at); !rising {
			s.warn("inertia %q falls at some cycle, and %s needs it non-decreasing", s.inertia.Text, s.name)
		} else if largest >= smallInertia {
			s.warn("inertia %q reaches %.3g, and %s is proved only for small values, below 1/3", s.inertia.Text, largest, s.name)
		}
	}
	if s.relaxation.given() {
		if largest, _ := s.extremes(s.relaxation.at); largest >= 1 || limit(s.relaxation.at) == 0 {
			s.warn("relaxation %q does not stay inside (0, 1), as %s needs", s.relaxation.Text, s.name)
		}
	}
}

// extremes returns a schedule's largest value, and whether it never falls, from its first cycles and its limit.
func (s *setup) extremes(at cyclic.Schedule) (largest float64, rising bool) {
	rising = true
	for k := 1; k <= s.horizon(); k++ {
		rising = rising && at(k) >= largest*nearly
		largest = max(largest, at(k))
	}
	last := limit(at)
	return max(largest, last), rising && last >= largest*nearly
}
