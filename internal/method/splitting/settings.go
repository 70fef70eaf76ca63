package splitting

import (
	"errors"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

// checkedCycles is how far ahead the values of a schedule are checked before the run.
const checkedCycles = 1000

// setting is a schedule that the user may have given.
type setting struct {
	driver.Expression
	key string
	// expression is nil unless it was given and the method takes it.
	expression *cyclic.Expression
	// at is its value in each cycle, once it has been bound or chosen.
	at cyclic.Schedule
}

func (v *setting) given() bool { return v.expression != nil }

func (s *setup) settings() []*setting {
	return []*setting{&s.step, &s.penalty, &s.inertia, &s.relaxation, &s.primalStep, &s.dualStep}
}

func (s *setup) parseSettings() error {
	from, fixedStep := s.problem.Settings, isFixedStep(s.name)
	if from.Metric != nil && !fixedStep {
		s.warn("%s takes no metric, so it is ignored", s.name)
	}
	return errors.Join(
		s.parse(&s.step, "step", from.Step, true),
		s.parse(&s.penalty, "penalty", from.Penalty, !fixedStep),
		s.parse(&s.inertia, "inertia", from.Inertia, s.is(nfbp, inertialFB, apfbnsm)),
		s.parse(&s.relaxation, "relaxation", from.Relaxation, s.is(apfbnsm)),
		s.parse(&s.primalStep, "primal_step", from.PrimalStep, isInertial(s.name)),
		s.parse(&s.dualStep, "dual_step", from.DualStep, isInertial(s.name)),
	)
}

func (s *setup) parse(v *setting, key string, written driver.Expression, taken bool) (err error) {
	*v = setting{Expression: written, key: key}
	switch {
	case written.Text == "":
	case !taken:
		s.warn("%s takes no %s, so it is ignored", s.name, key)
	default:
		if v.expression, err = cyclic.ParseExpression(written.Text); err != nil {
			return usererr.At(v.Origin, "%s %q: %v", key, v.Text, err).WithFix("write it like 1/k or 0.9*k/Lg")
		}
	}
	return nil
}

func (s *setup) usesL() bool {
	return slices.ContainsFunc(s.settings(), func(v *setting) bool { return v.given() && v.expression.UsesL() })
}

func (s *setup) usesLg() bool {
	return slices.ContainsFunc(s.settings(), func(v *setting) bool { return v.given() && v.expression.UsesLg() })
}

// bind gives the user's schedules their constants, and checks their first values.
func (s *setup) bind(lg float64) error {
	var faults []error
	for _, v := range s.settings() {
		if v.given() {
			faults = append(faults, s.bindOne(v, s.all.lipschitz(), lg))
		}
	}
	return errors.Join(faults...)
}

func (s *setup) bindOne(v *setting, l, lg float64) error {
	if v.expression.UsesL() && !usable(l) {
		return usererr.At(v.Origin, "%s %q uses L, the Lipschitz constant of the smooth terms, which is %s here",
			v.key, v.Text, spell(l)).WithFix("write a number in its place, or leave %s out", v.key)
	}
	if v.expression.UsesLg() && !usable(lg) {
		return usererr.At(v.Origin, "%s %q uses Lg, the Lipschitz constant of the constraint's gradient, which is %s here",
			v.key, v.Text, spell(lg)).WithFix("write a number in its place, or leave %s out", v.key)
	}
	v.at = v.expression.Schedule(l, lg)
	need, isStep := "finite and not negative", v == &s.step || v == &s.primalStep || v == &s.dualStep
	if isStep {
		need = "finite and positive"
	}
	for k := 1; k <= s.horizon(); k++ {
		if value := v.at(k); !usable(value) && (isStep || value != 0) {
			return usererr.At(v.Origin, "%s %q is %g in cycle %d", v.key, v.Text, value, k).
				WithFix("make it %s for k = 1, 2, …", need)
		}
	}
	return nil
}

func (s *setup) horizon() int {
	if cycles := s.problem.Stop.Cycles; cycles > 0 {
		return min(cycles, checkedCycles)
	}
	return checkedCycles
}

// fallBack gives a setting that the user left out the papers' own schedule.
func (s *setup) fallBack(v *setting, text string, at cyclic.Schedule) {
	if !v.given() {
		v.at = at
		s.chose("%s %s", v.key, text)
	}
}

func usable(constant float64) bool { return constant > 0 && !math.IsInf(constant, 1) }

func spell(constant float64) string {
	if constant == 0 {
		return "0"
	}
	return "infinite"
}
