// Package solvertest sets problems up over direct calls, for the methods' tests and experiments.
package solvertest

import (
	"context"
	"strconv"
	"testing"

	"github.com/ringsolve/ringsolve/internal/matrix"
	"github.com/ringsolve/ringsolve/internal/objective"
	"github.com/ringsolve/ringsolve/internal/ring"
	"github.com/ringsolve/ringsolve/internal/solver"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Site is what one site holds. Rows, if any, include the intercept's column of ones.
type Site struct {
	Rows   matrix.Matrix
	Target []float64
	Terms  []objective.Part
}

// Setup is [Open] for a test.
func Setup(tb testing.TB, p solver.Problem, sites []Site, families solver.Families) (*solver.Problem, *ring.Direct) {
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
func Open(ctx context.Context, p solver.Problem, sites []Site, families solver.Families) (*solver.Problem, *ring.Direct, error) {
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
	var ends []ring.Site
	for i, site := range sites {
		holdings := solver.Holdings{Variables: p.Variables, Terms: site.Terms}
		var rows *solver.ModelRows
		if site.Rows != nil {
			p.Model.Rows += len(site.Target)
			holdings.ModelIsConstraint = p.Model.IsConstraint
			rows = &solver.ModelRows{
				Loss: p.Model.Loss.(component.RowLoss), Matrix: site.Rows, Target: site.Target,
				Part: objective.Part{Kind: p.Model.Loss.Name(), Use: p.Model.Use, Batch: p.Model.Batch},
			}
		}
		names = append(names, "site"+strconv.Itoa(i+1))
		ends = append(ends, openSite{solver.NewSite(holdings, rows, families)})
	}
	direct := ring.NewDirect(names, ends)
	err := solver.Survey(ctx, &p, direct)
	return &p, direct, err
}

// openSite is a site whose one session needs no opening.
type openSite struct{ ring.Handler }

func (s openSite) NewSession() ring.Session                     { return s }
func (openSite) Open(context.Context, ring.Job) ([]byte, error) { return nil, nil }
func (openSite) Close()                                         {}
