package splitting

import (
	"context"
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// setup is what is known of a problem while its method is being built.
type setup struct {
	notes
	problem *driver.Problem
	name    string
	link    *link

	step, penalty, inertia, relaxation, primalStep, dualStep setting

	units  units
	public *owner
	// private profiles the sites' components, and all the public ones as well.
	private, all profile
}

// notes is what a method tells the user before it runs.
type notes struct{ choices, warnings []string }

// Explain implements [driver.Explainer].
func (n *notes) Explain() (choices, warnings []string) { return n.choices, n.warnings }

func (n *notes) chose(format string, args ...any) {
	n.choices = append(n.choices, fmt.Sprintf(format, args...))
}

func (n *notes) warn(format string, args ...any) {
	n.warnings = append(n.warnings, fmt.Sprintf(format, args...))
}

func (s *setup) is(names ...string) bool { return slices.Contains(names, s.name) }

// refuse reports a problem that the method cannot do.
func (s *setup) refuse(format string, args ...any) *usererr.Error {
	return usererr.At(s.problem.Settings.Origin, "%s %s", s.name, fmt.Sprintf(format, args...))
}

// arrange fixes the working variables, and has every owner sort its terms into components.
func (s *setup) arrange(ctx context.Context) (err error) {
	if s.units, err = s.chooseUnits(ctx); err != nil {
		return err
	}
	fixedStep, n := isFixedStep(s.name), s.problem.Variables.Count
	rules := rules{
		PreferProx: s.is(gfbp, nfbp) || s.is(ipgm) && !s.step.given() && s.isWide(),
		Duals:      s.is(primalDual, inertialFB, apfbnsm),
		FixedStep:  fixedStep,
		StepGiven:  s.step.given(),
		Constants:  fixedStep || !s.step.given() || s.usesL(),
	}
	if s.public, err = newOwner(s.units.rescaled(s.problem.Public), n, rules); err != nil {
		return err
	}
	plan := plan{rules: rules, units: s.units}
	if fixedStep {
		plan.metric = s.problem.Settings.Metric
	}
	total, err := s.link.sum(ctx, request{op: opArrange, plan: plan})
	if err != nil {
		return err
	}
	s.private, s.all = total.profile, s.public.profile()
	s.all.add(s.private)
	return s.checkOperators()
}

// isWide reports losses with fewer rows than variables. Their curvature is steep in a few directions and 0 in the rest,
// so a gradient step that is stable in the former hardly moves the latter.
func (s *setup) isWide() bool {
	rows := s.problem.Private.LossRows
	if model := s.problem.Model; model != nil && !model.IsConstraint {
		rows += model.Rows
	}
	return rows > 0 && rows < s.problem.Variables.Count
}

// checkOperators refuses a G that is plainly not cocoercive, unless the method takes two forward steps.
// Whether a sum over several owners is cannot be told without seeing their matrices.
func (s *setup) checkOperators() error {
	switch {
	case s.all.Loose == 0 || s.is(tseng, primalDual):
	case s.all.Damped == 0 || s.all.Gradients == 1:
		return s.refuse("needs a cocoercive G, and an operator that it would step on by `use: gradient` is not").
			WithFix("use the method %s, or give the operator `use: prox`", tseng)
	default:
		s.warn("an operator with `use: gradient` is not cocoercive, and %s converges only if the other terms make up for that; %s needs no such help",
			s.name, tseng)
	}
	return nil
}
