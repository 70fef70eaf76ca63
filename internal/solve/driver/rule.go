package driver

import (
	"fmt"
	"math"
)

const (
	defaultMaxCycles = 1_000_000
	// maxViolation keeps a point that early, large steps pinned outside the constraint from settling.
	maxViolation = 0.02
)

// WithDefaults fills in what was not given. Methods that reach full accuracy stop on residuals.
func (s Stop) WithDefaults(fullAccuracy bool) Stop {
	if s.Rule == "" {
		s.Rule = RuleChange
		if fullAccuracy {
			s.Rule = RuleResidual
		}
	}
	if s.Tolerance == 0 {
		s.Tolerance = 1e-6
		if fullAccuracy {
			s.Tolerance = 1e-8
		}
	}
	if s.MaxCycles == 0 {
		s.MaxCycles = max(defaultMaxCycles, s.Cycles)
	}
	return s
}

// Accuracy is the residual that a method of full accuracy aims at. No rule but the residual's loosens it.
func (s Stop) Accuracy() float64 {
	if s.Rule == RuleResidual && s.Tolerance > 0 {
		return s.Tolerance
	}
	return Stop{}.WithDefaults(true).Tolerance
}

func (s Stop) String() string {
	text := fmt.Sprintf("when %s ≤ %g, or after %d cycles", s.Rule, s.Tolerance, s.MaxCycles)
	if s.Cycles > 0 {
		text = fmt.Sprintf("after %d cycles", s.Cycles)
	}
	if s.MaxTime > 0 {
		text += fmt.Sprintf(", or after %s", s.MaxTime)
	}
	return text
}

// movement is what one cycle did to the point.
type movement struct {
	step, oldNorm, newNorm float64
}

func measureMovement(older, newer []float64) movement {
	var step, oldNorm, newNorm float64
	for j, v := range newer {
		step += (v - older[j]) * (v - older[j])
		oldNorm += older[j] * older[j]
		newNorm += v * v
	}
	return movement{math.Sqrt(step), math.Sqrt(oldNorm), math.Sqrt(newNorm)}
}

// measure returns what the rule compares with the tolerance, or NaN if that is unknown.
func (r Rule) measure(older, newer Iterate, moved movement) float64 {
	objectiveChange := math.Abs(newer.Objective - older.Objective)
	constraintChange := math.Abs(newer.ConstraintValue - older.ConstraintValue)
	switch r {
	case RuleChange:
		return max(moved.step/(moved.oldNorm+1),
			objectiveChange/(math.Abs(older.Objective)+1),
			constraintChange/(math.Abs(older.ConstraintValue)+1))
	case RuleRelative:
		return max(ratio(objectiveChange, older.Objective), ratio(constraintChange, older.ConstraintValue))
	case RuleObjective:
		return ratio(objectiveChange, older.Objective)
	case RuleStep:
		return moved.step
	default:
		return newer.worstResidual()
	}
}

func ratio(change, value float64) float64 {
	if change == 0 {
		return 0
	}
	return change / math.Abs(value)
}

func (it Iterate) worstResidual() float64 { return max(it.Residual, it.ConstraintResidual) }
