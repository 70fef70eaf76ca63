// Package problemfile turns problem and site files into typed values, with lines in its errors.
package problemfile

import (
	"time"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/model/path"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Problem is a problem file. What needs the variables, which the sites' columns may
// decide, is built later through Terms and Vector.
type Problem struct {
	Name string
	// Variables has Count 0 where the model gives them.
	Variables objective.Variables
	Model     *Model
	// Terms and Constraint may be nil.
	Terms, Constraint Terms
	// Path is nil for a single fit.
	Path *path.Settings
	// ModelIsConstraint reports `constraint: model`.
	ModelIsConstraint bool
	Sites             []Site
	Membership        Membership
	// Settings lacks its Metric, which Metric builds.
	Settings driver.Settings
	// Start and Metric are nil unless given.
	Start, Metric Vector
	Stop          driver.Stop
	// Files lists the problem file and every file that it or its site files name.
	Files  []string
	Origin usererr.Position
}

// SiteNames returns the names of the listed sites, in ring order.
func (p *Problem) SiteNames() []string {
	var names []string
	for _, site := range p.Sites {
		names = append(names, site.Name)
	}
	return names
}

// Terms is a list of terms that waits for the problem's variables.
type Terms interface {
	// Build returns new parts on each call, with a digest of every number and choice in them,
	// those read from files included. Scale is left nil.
	Build(variables objective.Variables) (parts []objective.Part, digest []byte, err error)
}

// Vector is a finite vector over all variables that waits for their count.
type Vector interface {
	Build(variables objective.Variables) ([]float64, error)
}

// Model is one loss over the rows of all sites. The coordinator sends it to them.
type Model struct {
	Loss        Loss              `json:"loss"`
	Selection   dataset.Selection `json:"selection"`
	Standardize bool              `json:"standardize,omitempty"`
	Use         objective.Use     `json:"use,omitempty"`
	Batch       int               `json:"batch,omitempty"`
	design.Spec
	// Errors is empty for the model's own standard errors. With a Cluster it is [RobustErrors].
	Errors string           `json:"errors,omitempty"`
	Origin usererr.Position `json:"-"`
}

// The kinds of standard error, besides the model's own.
const (
	QuasiErrors  = "quasi"
	RobustErrors = "robust"
)

// Site is one party: an entry under `sites`, or a site file. Paths are ready to open.
type Site struct {
	Name string
	// Data is the file with the model's rows, or empty. For Format.Database it only names the rows in errors.
	Data    string
	Columns []string
	Format  dataset.Format
	// Terms is nil if the site has none.
	Terms  Terms
	Policy Policy
	// Invite is the invite of a site that the coordinator runs itself.
	Invite string
	Origin usererr.Position
}

// Remote reports whether the site runs its own worker.
func (s Site) Remote() bool { return s.Data == "" && s.Terms == nil }

// Policy is what a site agrees to. A zero field was not given.
type Policy struct {
	MinRows, MinLevelRows, MinSites int
	Columns, Methods                []string
	MinCellRows, MinDroppedRows     int
	// Allow is empty, and not nil, for a site that allows none.
	Allow []design.Permission
	Audit string
	// Salt is a secret that goes into the site's digest.
	Salt string
}

// Membership says who makes up the ring, with defaults filled in.
type Membership struct {
	MinSites       int
	LateJoin       bool
	ContinueOnLoss bool
	Wait           time.Duration
}
