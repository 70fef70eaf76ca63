package coordinator

import (
	"context"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/model/path"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// setUpPath makes the stage whose method fits the whole path of a surveyed problem.
func (j *job) setUpPath(ctx context.Context, p *driver.Problem) (*stage, error) {
	s := &stage{problem: p, members: j.members, name: p.Settings.Name, cyclesBefore: j.saved.CyclesBefore}
	settings := j.problem.Path
	if s.fromPapers() {
		return nil, usererr.At(settings.Origin, "every fit of a path must be certified, which %s cannot do", s.name).
			WithFix("leave the method to auto")
	}
	if _, ok := j.problem.TermsAt(1); !ok {
		return nil, usererr.At(settings.Origin, "lambda can multiply only the problem file's own terms, and the program has added some").
			WithFix("write all public terms in the file")
	}
	p.Stop = remaining(p.Stop.WithDefaults(true), s.cyclesBefore)
	method, err := path.New(ctx, path.Job{
		Settings: settings, Problem: p, Ring: j.network, Allowed: j.allowedByAll, LeastRows: j.minCellRows(),
		Terms: func(lambda float64) ([]objective.Part, error) {
			terms, _ := j.problem.TermsAt(lambda)
			parts, _, err := terms.Build(p.Variables)
			return parts, err
		},
	})
	if err != nil {
		return nil, err
	}
	s.name, s.reason = method.Choice()
	s.method, s.driver = method, driver.NewDriver(p)
	s.driver.Cycled = j.cycled
	if j.recoverable() {
		s.driver.Save = j.save
	}
	return s, nil
}

// path returns the stage's method if that fits a path, and else nil.
func (s *stage) path() *path.Method {
	method, _ := s.method.(*path.Method)
	return method
}

// fitted returns the stage's path, or nil.
func (s *stage) fitted() *result.Path {
	if s == nil || s.path() == nil {
		return nil
	}
	return result.PathOf(s.path().Summary())
}

// fits returns how far the stage's path is, or zeros.
func (s *stage) fits() (fits result.Fits) {
	if s.path() != nil {
		fits.Certified, fits.All = s.path().Progress()
	}
	return fits
}
