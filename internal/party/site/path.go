package site

import (
	"maps"

	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/model/path"
	"github.com/ringsolve/ringsolve/internal/party/jobspec"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// withPath adds the end of a path to the allowed families, if the job has said that it is one.
func (s *Site) withPath(families driver.Families, brief jobspec.Brief, rows *driver.ModelRows) driver.Families {
	if brief.Path {
		families[path.Prefix] = path.SiteEnd(rows, maps.Clone(families), jobspec.Allows(s.spec.Policy.Methods, auto.Newton))
	}
	return families
}
