// Package drivertest sets problems up over direct calls, for the methods' tests and experiments.
package drivertest

import (
	"context"
	"strconv"
	"testing"

	"github.com/ringsolve/ringsolve/internal/numeric/matrix"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Site is what one site holds. Rows, if any, include the intercept's column of ones.
type Site struct {
	Rows   matrix.Matrix
	Target []float64
	// These are as in [driver.ModelRows].
	Weights, Trials, Offset, Time []float64
	Strata                        []int32
	Terms                         []objective.Part
}

// Setup is [Open] for a test.
func Setup(tb testing.TB, p driver.Problem, sites []Site, families driver.Families) (*driver.Problem, *round.Direct) {
	tb.Helper()
	opened, direct, err := Open(tb.Context(), p, sites, families)
	if err != nil {
		tb.Fatal(err)
	}
	return opened, direct
}

// Open surveys the sites and returns the completed problem and its ring. The caller sets
// p.Variables and whatever else it needs; with rows, also p.Model's Loss and options.
// The stop rule defaults to residuals within 1e-8.
func Open(ctx context.Context, p driver.Problem, sites []Site, families driver.Families) (*driver.Problem, *round.Direct, error) {
	p.Sites, p.Stop, p.StartGiven = len(sites), p.Stop.WithDefaults(true), p.Start != nil
	p.Public = append([]objective.Part(nil), p.Public...)
	if p.Start == nil {
		p.Start = make([]float64, p.Variables.Count)
	}
	if p.Model != nil {
		model := *p.Model
		p.Model, model.Rows = &model, 0
	}
	var names []string
	var ends []round.Site
	for i, site := range sites {
		holdings := driver.Holdings{Variables: p.Variables, Terms: site.Terms}
		var rows *driver.ModelRows
		if site.Rows != nil {
			p.Model.Rows += len(site.Target)
			p.Model.Weighted = p.Model.Weighted || site.Weights != nil || site.Offset != nil
			holdings.ModelIsConstraint = p.Model.IsConstraint
			rows = &driver.ModelRows{
				Loss: p.Model.Loss, Matrix: site.Rows, Target: site.Target,
				Weights: site.Weights, Trials: site.Trials, Offset: site.Offset, Time: site.Time, Strata: site.Strata,
				Part: objective.Part{Kind: p.Model.Loss.Name(), Use: p.Model.Use, Batch: p.Model.Batch},
			}
		}
		names = append(names, "site"+strconv.Itoa(i+1))
		ends = append(ends, openSite{driver.NewSite(holdings, rows, families)})
	}
	direct := round.NewDirect(names, ends)
	err := driver.Survey(ctx, &p, direct)
	return &p, direct, err
}

// openSite is a site whose one session needs no opening.
type openSite struct{ round.Handler }

func (s openSite) NewSession() round.Session                     { return s }
func (openSite) Open(context.Context, round.Job) ([]byte, error) { return nil, nil }
func (openSite) Close()                                          {}
