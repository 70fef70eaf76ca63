package jobspec

import (
	"slices"

	"github.com/ringsolve/ringsolve/internal/method/admm"
	"github.com/ringsolve/ringsolve/internal/method/auto"
	"github.com/ringsolve/ringsolve/internal/method/interior"
	"github.com/ringsolve/ringsolve/internal/method/newton"
	"github.com/ringsolve/ringsolve/internal/method/splitting"
	"github.com/ringsolve/ringsolve/internal/method/workingset"
	"github.com/ringsolve/ringsolve/internal/model/inference"
	"github.com/ringsolve/ringsolve/internal/model/path"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// KeyedDigest is a digest that the worker keys with a secret of its own.
const KeyedDigest driver.Feature = "keyed-digest"

// feature is one thing that this release's worker has.
type feature struct {
	name driver.Feature
	// neededBy is nil for a feature that a job can do without: a method then asks [driver.Problem.SitesHave].
	neededBy func(Brief) bool
}

// firstLosses are those that every worker has.
var firstLosses = []string{"least_squares", "logistic", "hinge", "poisson", "huber", "absolute", "quantile"}

var features = []feature{
	{name: KeyedDigest},
	{name: path.Feature, neededBy: func(b Brief) bool { return b.Path }},
	{name: newton.Certifies},
	{name: "exact-labels", neededBy: func(b Brief) bool { return b.Model != nil && b.Model.Selection.HasExactLabels() }},
	{name: Formulas, neededBy: Brief.HasDesign},
	{name: Description, neededBy: func(b Brief) bool { return b.Describe }},
	{name: "more-losses", neededBy: func(b Brief) bool { return b.Model != nil && !slices.Contains(firstLosses, b.Model.Loss.Name) }},
	{name: inference.Feature, neededBy: func(b Brief) bool { return b.Model != nil && b.Model.Errors != "" }},
	{name: splitting.ControlVariates},
	{name: workingset.Feature, neededBy: func(b Brief) bool { return b.Method == auto.WorkingSet }},
	{name: admm.Feature, neededBy: func(b Brief) bool { return b.Method == auto.ADMM }},
	{name: interior.Feature, neededBy: func(b Brief) bool { return b.Method == auto.InteriorPoint }},
}

// Supported lists the features of this release.
func Supported() []driver.Feature {
	names := make([]driver.Feature, len(features))
	for i, f := range features {
		names[i] = f.name
	}
	return names
}

// Needs lists the features without which a worker would do another job than this one.
func (b Brief) Needs() []driver.Feature {
	var names []driver.Feature
	for _, f := range features {
		if f.neededBy != nil && f.neededBy(b) {
			names = append(names, f.name)
		}
	}
	return names
}

// Has reports whether the site's worker has the feature.
func (r Reply) Has(name driver.Feature) bool { return slices.Contains(r.Supports, name) }
