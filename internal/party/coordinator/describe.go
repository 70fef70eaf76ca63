package coordinator

import (
	"context"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/model/describe"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// Describe summarises the pooled columns that p's model uses.
func Describe(ctx context.Context, p *problemfile.Problem, options Options) (*result.Description, error) {
	if p.Model == nil {
		return nil, usererr.At(p.Origin, "the problem has no model, and so no columns to describe").WithFix("add model: with a loss and a formula")
	}
	s := newSession(p, options)
	s.brief.Describe = true
	if _, err := s.brief.Design(); err != nil {
		return nil, err
	}
	if err := s.dialInTime(ctx); err != nil {
		return nil, err
	}
	defer s.network.Close()
	d := &result.Description{Name: p.Name, Subset: p.Model.Subset}
	err := s.recovering(ctx, func() int { return 0 }, func() error {
		model, err := s.brief.Design()
		if err == nil {
			d.Columns, err = describe.Gather(ctx, s.network, model.Described(), s.minCellRows())
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	d.MinCellRows, d.Sites, d.Warnings = s.minCellRows(), s.describeSites(s.members), append(s.dataWarnings(), s.cautions...)
	for _, name := range s.stats().Contested {
		d.Warnings = append(d.Warnings, round.ContestedWarning(name))
	}
	return d, nil
}
