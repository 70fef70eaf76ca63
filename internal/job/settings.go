package job

import (
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/fault"
	"github.com/ringsolve/ringsolve/internal/papers"
	"github.com/ringsolve/ringsolve/internal/problem"
	"github.com/ringsolve/ringsolve/internal/solver"
)

// CheckMethod returns an error unless name is a method's.
func CheckMethod(name string) error {
	if !slices.Contains(problem.Methods, name) {
		return fault.New("there is no method %q", name).
			WithFix("did you mean %s? The methods are %s", fault.Nearest(name, problem.Methods), strings.Join(problem.Methods, ", "))
	}
	return nil
}

// UseMethod puts the named method in place of p's. The file's schedules stay only where
// they mean the same to the new method, as between two penalty methods.
func UseMethod(p *problem.Problem, name string) error {
	if err := CheckMethod(name); err != nil {
		return err
	}
	p.Settings = papers.Carry(p.Settings, name)
	if !papers.TakesMetric(name) {
		p.Metric = nil
	}
	return nil
}

// checkSchedules refuses schedules that the method would ignore.
func checkSchedules(p *problem.Problem) error {
	s := p.Settings
	scheduled := p.Metric != nil || slices.ContainsFunc(s.Schedules(), func(e solver.Expression) bool { return e.Text != "" })
	if scheduled && !slices.Contains(papers.Names, s.Name) {
		return fault.At(s.Origin, "%s sets its own steps, and takes no schedule or metric", s.Name).
			WithFix("remove them, or name a method that takes them, such as ipgm or fista")
	}
	return nil
}

func checkRule(p *solver.Problem) error {
	onObjective := p.Stop.Rule == solver.RuleRelative || p.Stop.Rule == solver.RuleObjective
	operators := p.Private.Operators + solver.Count(p.Public).Operators + solver.Count(p.Constraint).Operators
	if onObjective && operators > 0 {
		return fault.At(p.Stop.Origin, "the %s rule watches the objective, which an operator adds nothing to", p.Stop.Rule).
			WithFix("use rule: change, step or residual")
	}
	return nil
}
