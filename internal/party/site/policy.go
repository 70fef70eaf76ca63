package site

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/problemfile"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/newton"
	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/model/family"
	"github.com/ringsolve/ringsolve/internal/model/inference"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// workerMinCellRows is the default of policy.min_cell_rows for a site that runs its own worker.
const workerMinCellRows = 3

// Complete fills in a policy's defaults. A site that the coordinator runs has nothing to keep from it.
func (o Options) Complete(policy problemfile.Policy) problemfile.Policy {
	minCellRows, allow := 1, design.Permissions
	if o.Standalone {
		minCellRows, allow = workerMinCellRows, []design.Permission{design.Expressions}
	}
	policy.MinRows, policy.MinCellRows = cmp.Or(policy.MinRows, o.MinRows), cmp.Or(policy.MinCellRows, minCellRows)
	if policy.Allow == nil {
		policy.Allow = allow
	}
	return policy
}

func (s *Site) checkMethod(method string) error {
	list := s.spec.Policy.Methods
	if jobspec.Allows(list, method) || method == driver.Auto && slices.ContainsFunc(auto.Names, func(name string) bool { return jobspec.Allows(list, name) }) {
		return nil
	}
	return usererr.New("the site's policy.methods does not allow %s", method).
		WithFix("use one that it allows: %s", strings.Join(list, ", "))
}

// families returns the site ends of the allowed methods only, whatever the coordinator goes on to ask.
func (s *Site) families(method string) driver.Families {
	families := driver.Families{}
	for prefix, newSite := range auto.Families {
		if jobspec.Allows(s.spec.Policy.Methods, auto.MethodOf(prefix)) {
			families[prefix] = newSite
		}
	}
	if jobspec.Allows(s.spec.Policy.Methods, auto.Newton) {
		families[inference.Family] = inference.NewSite
	}
	families[family.Prefix] = family.Site(families[newton.Prefix] != nil)
	if slices.Contains(splitting.Names, method) {
		families[splitting.Family] = splitting.NewSite
	}
	return families
}

func (s *Site) checkRing(job round.Job, absent int) error {
	switch least, present := s.spec.Policy.MinSites, len(job.Sites); {
	case present >= least:
		return nil
	case present+absent >= least:
		return fmt.Errorf("it cannot be tried until %d sites are there, which its policy.min_sites asks for", least)
	default:
		return usererr.New("the site's policy.min_sites asks for %d sites, and the job has %d", least, present+absent).
			WithFix("add sites to the job")
	}
}

func (s *Site) hidesColumn(name string) bool {
	list := s.spec.Policy.Columns
	return list != nil && !slices.ContainsFunc(list, func(allowed string) bool { return dataset.SameName(allowed, name) })
}

// checkModel runs before the file is opened, so a refusal tells nothing of what it holds.
func (s *Site) checkModel(selection dataset.Selection, columns []string, requests []design.Request) error {
	if s.spec.Policy.Columns != nil && selection.Columns != nil && s.spec.Columns == nil {
		return usererr.New("the site's policy.columns does not let a problem name the site's columns").
			WithFix("move columns: from the problem's model to the site's own file")
	}
	var refusals []error
	for _, r := range requests {
		if !slices.Contains(s.spec.Policy.Allow, r.Permission) {
			refusals = append(refusals, usererr.New("the site's policy.allow lacks %s, which %.200s needs", r.Permission, r.For).
				WithFix("do without it, or ask the site to add %s to policy.allow in its site file", r.Permission))
		}
	}
	for _, name := range slices.Compact(slices.Sorted(slices.Values(columns))) {
		if name != "" && s.hidesColumn(name) {
			refusals = append(refusals, usererr.New("the site's policy.columns does not allow the column %q", name).
				WithFix("use only %s", strings.Join(s.spec.Policy.Columns, ", ")))
		}
	}
	return errors.Join(refusals...)
}

// allowsAllOf reports whether the policy allows each column that was read. Where reading failed
// it cannot tell, and the error might name a column that the policy hides.
func (s *Site) allowsAllOf(rows *design.Rows) bool {
	if s.spec.Policy.Columns == nil {
		return true
	}
	if rows == nil {
		return false
	}
	names := dataset.Selection{Features: rows.Features, FeatureCount: rows.FeatureCount}.Names()
	return !slices.ContainsFunc(names, s.hidesColumn)
}

func (s *Site) refuseOpenFeatures() error {
	return usererr.New("the model takes all of the site's columns, and the site's policy.columns allows only some").
		WithFix("list the model's features, from %s", strings.Join(s.spec.Policy.Columns, ", "))
}

func (s *Site) checkRows(rows *design.Rows) error {
	return cmp.Or(s.checkRowCount(len(rows.Target)), s.checkDropped(rows.Dropped), s.checkLevels(rows))
}

func (s *Site) checkDropped(rows int) error {
	if least := s.spec.Policy.MinDroppedRows; rows > 0 && rows < least {
		return usererr.New("missing: drop leaves out fewer rows than the site's policy.min_dropped_rows, %d", least).
			WithFix("the difference from a job that kept them would show them; leave out the column with the gaps, or have the site fill them in").
			WithPrivate("it leaves out %d", rows)
	}
	return nil
}

func (s *Site) checkLevels(rows *design.Rows) error {
	if least := s.spec.Policy.MinLevelRows; rows.RarestColumn != "" && rows.RarestCount < least {
		return usererr.New("a level of column %q has fewer rows than the site's policy.min_level_rows, %d", rows.RarestColumn, least).
			WithFix("leave the column out, or have the site merge its rare levels").
			WithPrivate("the rarest level has %d rows", rows.RarestCount)
	}
	return nil
}

func (s *Site) checkRowCount(rows int) error {
	if least := s.spec.Policy.MinRows; rows < least {
		return usererr.New("the site has fewer rows than its policy.min_rows, %d", least).
			WithFix("sums over so few rows would show them; leave the site out, or have it lower policy.min_rows in its site file").
			WithPrivate("it has %d rows", rows)
	}
	return nil
}
