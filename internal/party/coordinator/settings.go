package coordinator

import (
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// CheckMethod returns an error unless name is a method's.
func CheckMethod(name string) error {
	if !slices.Contains(problemfile.Methods, name) {
		return usererr.New("there is no method %q", name).
			WithFix("did you mean %s? The methods are %s", usererr.Nearest(name, problemfile.Methods), strings.Join(problemfile.Methods, ", "))
	}
	return nil
}

// UseMethod puts the named method in place of p's. The file's schedules stay only where
// they mean the same to the new method, as between two penalty methods.
func UseMethod(p *problemfile.Problem, name string) error {
	if err := CheckMethod(name); err != nil {
		return err
	}
	p.Settings = splitting.Carry(p.Settings, name)
	if !splitting.TakesMetric(name) {
		p.Metric = nil
	}
	return nil
}

// checkSchedules refuses schedules that the method would ignore.
func checkSchedules(p *problemfile.Problem) error {
	s := p.Settings
	scheduled := p.Metric != nil || slices.ContainsFunc(s.Schedules(), func(e driver.Expression) bool { return e.Text != "" })
	if scheduled && !slices.Contains(splitting.Names, s.Name) {
		return usererr.At(s.Origin, "%s sets its own steps, and takes no schedule or metric", s.Name).
			WithFix("remove them, or name a method that takes them, such as ipgm or fista")
	}
	return nil
}

func checkRule(p *driver.Problem) error {
	onObjective := p.Stop.Rule == driver.RuleRelative || p.Stop.Rule == driver.RuleObjective
	operators := p.Private.Operators + driver.Count(p.Public).Operators + driver.Count(p.Constraint).Operators
	if onObjective && operators > 0 {
		return usererr.At(p.Stop.Origin, "the %s rule watches the objective, which an operator adds nothing to", p.Stop.Rule).
			WithFix("use rule: change, step or residual")
	}
	return nil
}
