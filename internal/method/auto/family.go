// Package auto has the methods that reach full accuracy, and auto's choice among them.
package auto

import (
	"context"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/admm"
	"github.com/ringsolve/ringsolve/internal/method/interior"
	"github.com/ringsolve/ringsolve/internal/method/newton"
	"github.com/ringsolve/ringsolve/internal/method/workingset"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// The methods, as problem files name them.
const (
	Newton        = "newton"
	InteriorPoint = "interior-point"
	WorkingSet    = "working-set"
	ADMM          = "admm"
)

// Names lists the methods.
var Names = []string{Newton, InteriorPoint, WorkingSet, ADMM}

// family is one method's two ends.
type family struct {
	name, prefix string
	// fits returns why the method cannot do a problem.
	fits    func(*driver.Problem) error
	build   func(context.Context, *driver.Problem, round.Ring) (driver.Method, error)
	newSite func(*driver.Holdings) round.Handler
}

var families = []family{
	{Newton, newton.Prefix, newtonFits, buildNewton, newton.NewSite},
	{InteriorPoint, interior.Prefix, interior.Fits, buildInterior, interior.NewSite},
	{WorkingSet, workingset.Prefix, workingset.Fits, workingset.New, workingset.NewSite},
	{ADMM, admm.Prefix, admm.Fits, admm.New, admm.NewSite},
}

// Families has the methods' site ends, by the prefix of their ops.
var Families = func() driver.Families {
	ends := driver.Families{}
	for _, f := range families {
		ends[f.prefix] = f.newSite
	}
	return ends
}()

// MethodOf returns the name of the method whose ops have the prefix, or "".
func MethodOf(prefix string) string {
	for _, f := range families {
		if f.prefix == prefix {
			return f.name
		}
	}
	return ""
}

func named(name string) (family, bool) {
	at := slices.IndexFunc(families, func(f family) bool { return f.name == name })
	if at < 0 {
		return family{}, false
	}
	return families[at], true
}

// New returns the named method. One that cannot do the problem is refused, naming one that can.
func New(ctx context.Context, name string, p *driver.Problem, r round.Ring) (driver.Method, error) {
	f, known := named(name)
	if !known {
		return nil, usererr.At(p.Settings.Origin, "there is no method %q", name).WithFix("use auto")
	}
	if err := f.survey(ctx, p, r); err != nil {
		return nil, err
	}
	if cause := f.refusal(p); cause != nil {
		refusal := usererr.At(p.Settings.Origin, "%s cannot solve this problem: %v", name, cause)
		if other, _, err := Choose(p, func(string) bool { return true }); err == nil {
			return nil, refusal.WithFix("use method %s, or leave the method out so that auto chooses", other)
		}
		return nil, refusal.WithFix(penaltyFix)
	}
	centred, err := driver.Centre(ctx, p, r)
	if err != nil {
		return nil, err
	}
	if centred == nil {
		return f.start(ctx, p, r)
	}
	method, err := f.start(ctx, centred.Problem, centred.Ring)
	return centred.Method(method), err
}

func (f family) start(ctx context.Context, p *driver.Problem, r round.Ring) (driver.Method, error) {
	if f.staged(p) {
		return newStages(f, p, r), nil
	}
	return f.build(ctx, p, r)
}

// survey asks the sites what refusal must know, if it has not been asked.
func (f family) survey(ctx context.Context, p *driver.Problem, r round.Ring) error {
	if f.name != InteriorPoint {
		return nil
	}
	return interior.Survey(ctx, p, r)
}

// refusal returns why the method cannot do the problem, both its stages counted.
func (f family) refusal(p *driver.Problem) error {
	if f.staged(p) {
		return f.stagesFit(p)
	}
	return f.fits(p)
}

// staged reports whether newton finds the model's best fits first. admm has two stages of its own.
func (f family) staged(p *driver.Problem) bool {
	return modelIsConstraint(p) && f.name != ADMM
}
