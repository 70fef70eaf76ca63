package coordinator

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
)

// dataWarnings are the sites' doubts about their own data.
func (s *session) dataWarnings() []string {
	var warnings []string
	for _, m := range s.members {
		for _, w := range m.Warnings[:min(len(m.Warnings), maxListed)] {
			if w == nil {
				continue
			}
			warnings = append(warnings, "site "+m.name+": "+w.OnOneLine())
		}
	}
	return warnings
}

// checkYesNo refuses a feature that is yes and no at one site and numbers at another, which may be 1 and 2.
func (s *session) checkYesNo() error {
	checked := map[string]bool{}
	for _, m := range s.members {
		for _, column := range m.YesNo {
			if checked[column] {
				continue
			}
			checked[column] = true
			isNamed := func(name string) bool { return dataset.SameName(name, column) }
			k := slices.IndexFunc(s.members, func(other member) bool {
				hasColumn := other.Rows > 0 && (other.Features == nil || slices.ContainsFunc(other.Features, isNamed))
				return hasColumn && !slices.ContainsFunc(other.YesNo, isNamed)
			})
			if k >= 0 {
				return usererr.New("column %q is yes and no at site %s, and numbers at site %s", column, m.name, s.members[k].name).
					WithFix("recode it at one of them, as with recode: {%s: {yes: 1, no: 0}}", column)
			}
		}
	}
	return nil
}
