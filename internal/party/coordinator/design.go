package coordinator

import (
	"context"
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/model/design"
)

// agreeDesign settles what the sites found, and opens the job again unless each has foreseen it.
func (s *session) agreeDesign(ctx context.Context) error {
	model, err := s.brief.Design()
	if err != nil {
		return err
	}
	var reports []design.Report
	for _, m := range s.members {
		if m.Findings != nil {
			reports = append(reports, design.Report{Site: m.name, Rows: m.Rows, Findings: m.Findings})
		}
	}
	others, _, err := agreeFeatures(s.members)
	if err != nil {
		return err
	}
	if s.pooledRows() == 0 {
		return usererr.At(s.problem.Model.Origin, "the model has no rows: at every site, the subset or the weights leave none").WithFix("correct them")
	}
	found, warnings, err := model.Agree(others, reports)
	if err != nil && s.brief.Absent > 0 {
		return fmt.Errorf("among the sites that are there, %w", err)
	}
	if err != nil {
		return err
	}
	s.brief, s.cautions = s.brief.WithFound(found), warnings
	if !s.brief.Describe {
		if err := s.buildPublic(); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(s.members, func(m member) bool { return !m.hasRead(others, 0) || m.Findings == nil || !m.Findings.Foresaw(found) }) {
		return s.openOnce(ctx)
	}
	return nil
}

// minCellRows is the largest policy.min_cell_rows, below which the coordinator shows no pooled count.
func (s *session) minCellRows() int {
	least := 1
	for _, m := range s.members {
		least = max(least, m.MinCellRows)
	}
	return least
}

// describeDesign adds to a result's model what its formula came to.
func (s *session) describeDesign(described *result.Model) {
	model, _ := s.brief.Design() // its faults, and the layout's, have ended the opening
	if model == nil {
		return
	}
	layout, err := model.Layout()
	if err != nil {
		return
	}
	described.Spec, described.References, described.Classes = s.brief.Model.Spec, layout.References, layout.Classes
	described.Target, described.Intercept = model.Response(), layout.Variables.Intercept
	if described.Features == nil {
		described.Features = append([]string{}, described.Found.Others...)
	}
}
