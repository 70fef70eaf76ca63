package ringsolve

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/party/coordinator"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
	"github.com/ringsolve/ringsolve/pkg/protocol"
)

// Problem is to minimise the sites' terms plus the public ones, among the points that
// minimise every term of Constraint and lie in every set of Within.
type Problem struct {
	Name string
	// Variables is the length of x, which a Model gives if it is 0. Every term and set sees all of x.
	Variables int
	// Model, unless nil, adds the mean loss over the rows of all sites.
	Model *Model
	// Terms are public: the coordinator holds them. Beside a Model, they do not see its intercept.
	Terms      []component.Term
	Constraint []component.Term
	Within     []component.Set
	// Sites is the ring, in order.
	Sites  []Site
	Method Method
	// Start is the first point; nil means 0.
	Start []float64
	Stop  Stop
	// Wait is how long a missing site is waited for; zero means ten minutes.
	Wait time.Duration
}

// Site is one party. In a [Problem], a site with only a name runs its own worker.
type Site struct {
	Name string
	// Terms are private. Sites work at the same time, so two must not share a term or a set that has state.
	Terms []component.Term
	// Data is a file of rows for a model.
	Data string
	// File is a site file, for the site's rows and policy. Its terms come before Terms.
	File string
	// Invite is the site's own invite, where [Solve] runs it under an invite.
	Invite string
}

// Method is a method by its name in problem files; the zero value is auto.
// The schedules are expressions in k, L and Lg, such as "1/k". Those left empty are chosen from the data.
type Method struct {
	Name                               string
	Step, Penalty, Inertia, Relaxation string
}

// Stop says when a run ends, as the key of that name in a problem file does. Zero fields take their defaults.
type Stop struct {
	// Cycles is the exact number to run, with no rule.
	Cycles    int
	MaxCycles int
	MaxTime   time.Duration
	// Rule is "residual", "change", "relative", "objective" or "step".
	Rule      string
	Tolerance float64
}

func (p Problem) check() (*problemfile.Problem, error) {
	checked := &problemfile.Problem{
		Name: cmp.Or(p.Name, "problem"), Variables: objective.Variables{Count: p.Variables},
		Terms: termList{name: "Terms", terms: p.Terms, penalties: true}, Constraint: termList{name: "Constraint", terms: p.Constraint, sets: p.Within},
		Membership: problemfile.Membership{Wait: cmp.Or(p.Wait, problemfile.DefaultWait)}, Settings: p.Method.settings(),
	}
	if p.Start != nil {
		checked.Start = startPoint(p.Start)
	}
	var err, modelErr error
	checked.Stop, err = p.Stop.check()
	checked.Model, modelErr = p.Model.check()
	faults := []error{err, modelErr, coordinator.CheckMethod(checked.Settings.Name), checkUnshared(p.Sites)}
	if p.Variables < 0 || p.Variables == 0 && p.Model == nil {
		faults = append(faults, usererr.New("Variables is %d", p.Variables).WithFix("set it to the length of x"))
	}
	for i, s := range p.Sites {
		spec, err := s.check()
		if bad := protocol.CheckName(spec.Name); err == nil && bad != nil {
			err = usererr.New("Sites[%d]: %v", i, bad).WithFix("give it a plain Name")
		} else if err == nil && slices.Contains(checked.SiteNames(), spec.Name) {
			err = usererr.New("two sites are named %q", spec.Name).WithFix("give each its own name")
		}
		checked.Sites, faults = append(checked.Sites, spec), append(faults, err)
	}
	return checked, errors.Join(faults...)
}

func (s Site) check() (spec problemfile.Site, err error) {
	if s.File != "" {
		spec, err = problemfile.LoadSite(s.File)
	}
	if s.Data != "" && spec.Data != "" {
		err = usererr.New("the site has Data, and its File has rows too").WithFix("keep one")
	}
	spec.Data = cmp.Or(s.Data, spec.Data)
	spec.Name, spec.Invite = cmp.Or(s.Name, spec.Name), cmp.Or(s.Invite, spec.Invite)
	if len(s.Terms) > 0 {
		spec.Terms = termList{name: "Terms", first: spec.Terms, terms: s.Terms}
	}
	return spec, err
}

func (m Method) settings() driver.Settings {
	return driver.Settings{
		Name: cmp.Or(m.Name, driver.Auto), Step: driver.Expression{Text: m.Step}, Penalty: driver.Expression{Text: m.Penalty},
		Inertia: driver.Expression{Text: m.Inertia}, Relaxation: driver.Expression{Text: m.Relaxation},
	}
}

func (s Stop) check() (driver.Stop, error) {
	stop := driver.Stop{Cycles: s.Cycles, MaxCycles: s.MaxCycles, MaxTime: s.MaxTime, Rule: driver.Rule(s.Rule), Tolerance: s.Tolerance}
	switch {
	case s.Cycles < 0 || s.MaxCycles < 0 || s.MaxTime < 0 || !(s.Tolerance >= 0) || math.IsInf(s.Tolerance, 1):
		return stop, usererr.New("a field of Stop is negative or not finite").WithFix("leave it zero for its default")
	case s.Rule != "" && !slices.Contains(driver.Rules, stop.Rule):
		return stop, usererr.New("there is no stop rule %q", s.Rule).WithFix("use one of %s", driver.Rules)
	case s.Cycles > 0 && (s.MaxCycles > 0 || s.Rule != "" || s.Tolerance > 0):
		return stop, usererr.New("Stop.Cycles runs exactly that many cycles, with no rule").WithFix("use MaxCycles in its place")
	}
	return stop, nil
}

// startPoint implements [problemfile.Vector].
type startPoint []float64

func (s startPoint) Build(variables objective.Variables) ([]float64, error) {
	if len(s) != variables.Count || slices.ContainsFunc(s, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }) {
		return nil, usererr.New("Start must be %d finite numbers", variables.Count).WithFix("give one for each variable, or nil")
	}
	return s, nil
}
