// Package splitting runs the methods of package cyclic on a ring of sites. It sorts each owner's
// terms into components, checks the methods' conditions, and chooses what the user left out.
package splitting

import (
	"context"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/pkg/cyclic"
)

// Family is the prefix of these methods' ops.
const Family = "papers"

const (
	gfbp       = "gfbp"
	ipgm       = "ipgm"
	nfbp       = "nfbp"
	backward   = "backward"
	tseng      = "backward-tseng"
	primalDual = "backward-primal-dual"
	pgm        = "pgm"
	fista      = "fista"
	inertialFB = "inertial-fb"
	apfbnsm    = "apfbnsm"
)

// Names lists the methods as problem files spell them.
var Names = []string{gfbp, ipgm, nfbp, backward, tseng, primalDual, pgm, fista, inertialFB, apfbnsm}

// TakesMetric reports whether the named method has a metric, as the fixed-step ones do.
func TakesMetric(name string) bool { return isFixedStep(name) }

func isFixedStep(name string) bool {
	return name == pgm || name == fista || name == inertialFB || name == apfbnsm
}

func isInertial(name string) bool { return name == inertialFB || name == apfbnsm }

func stepsOnPenalty(name string) bool { return name == gfbp || name == ipgm || name == nfbp }

// Carry returns the settings for another method, with those of them that mean the same to it.
func Carry(from driver.Settings, name string) driver.Settings {
	if from.Name == name {
		return from
	}
	to := driver.Settings{Name: name}
	if !slices.Contains(Names, from.Name) || !slices.Contains(Names, name) || isFixedStep(from.Name) != isFixedStep(name) {
		return to
	}
	if isInertial(from.Name) == isInertial(name) {
		to.Step, to.Penalty, to.Metric = from.Step, from.Penalty, from.Metric
	}
	if isInertial(from.Name) && isInertial(name) {
		to.Inertia, to.PrimalStep, to.DualStep = from.Inertia, from.PrimalStep, from.DualStep
	}
	return to
}

// New sets up the method that p.Settings names. It makes a few rounds.
func New(ctx context.Context, p *driver.Problem, r round.Ring) (driver.Method, error) {
	name := p.Settings.Name
	if !slices.Contains(Names, name) {
		return nil, usererr.At(p.Settings.Origin, "there is no method %q", name).
			WithFix("did you mean %q?", usererr.Nearest(name, Names))
	}
	s := &setup{problem: p, name: name, link: &link{rounds: round.Link{Ring: r}, n: p.Variables.Count}}
	build := s.penaltyMethod
	if isFixedStep(s.name) {
		build = s.fixedStepMethod
	}
	if err := s.parseSettings(); err != nil {
		return nil, err
	}
	if err := s.arrange(ctx); err != nil {
		return nil, err
	}
	m := s.newMethod()
	if err := build(ctx, m); err != nil {
		return nil, err
	}
	m.notes = s.notes
	return m, nil
}

func (s *setup) newMethod() *method {
	start := slices.Clone(s.problem.Start)
	s.units.toWorking(start)
	return &method{
		problem: s.problem, link: s.link, public: s.public, units: s.units, state: cyclic.NewState(start),
		sitesHoldDuals: s.private.Duals > 0,
		hasIndicators:  s.problem.Private.Indicators+driver.Count(s.problem.Public).Indicators > 0,
	}
}
