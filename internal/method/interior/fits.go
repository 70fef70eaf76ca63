package interior

import (
	"context"
	"errors"
	"fmt"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
	"github.com/ringsolve/ringsolve/pkg/component"
)

// Feature is what a worker must have to serve the method.
const Feature driver.Feature = "interior-point"

const (
	// mostVariables bounds a dense Newton matrix, and also the equations where the matrix is diagonal.
	mostVariables = 5000
	// mostEntries bounds the dense copy of those equations, at 400 MB.
	mostEntries = 5e7
	// smallSystem is the number of variables up to which the null-space method, which is the more accurate, costs little.
	smallSystem = 500
)

// Survey sets p.Lowering. It takes a round only where the sites have terms beside the model, and all can answer.
func Survey(ctx context.Context, p *driver.Problem, r round.Ring) error {
	if p.Lowering != nil || p.Private.Terms == 0 || !p.SitesHave(Feature) {
		return nil
	}
	census := new(driver.Lowering)
	if err := (&round.Link{Ring: r}).Sum(ctx, opSurvey, nil, censusLayout(census)); err != nil {
		return err
	}
	p.Lowering = census
	return nil
}

// hasModel reports whether the sites' rows are part of the objective.
func hasModel(p *driver.Problem) bool { return p.Model != nil && !p.Model.IsConstraint }

// privateCensus tells of the sites' terms, and their model.
func privateCensus(p *driver.Problem) (census driver.Lowering) {
	if p.Lowering != nil {
		census = *p.Lowering
	}
	if hasModel(p) {
		census.Coupled++
		if traits := p.Model.Loss.Traits(); !traits.HasStraightPieces() && traits.Shape != datafit.Quadratic {
			census.Curved++
		}
	}
	return census
}

// Census tells of all a problem's terms, with argmin g in the place of g. It does not find that set.
func Census(p *driver.Problem) driver.Lowering {
	census, n := privateCensus(p), p.Variables.Count
	for i := range p.Public {
		count(&census, &p.Public[i], n)
	}
	for i := range p.Constraint {
		countMinimisers(&census, &p.Constraint[i], n)
	}
	return census
}

func countMinimisers(census *driver.Lowering, part *objective.Part, n int) {
	term := part.Term
	if inner, mu := part.WithoutEnvelope(); mu > 0 {
		term = inner
	}
	entries, _ := part.Map(n).Dims()
	switch form := capability.FormOf(term); {
	case form.Set != nil:
		count(census, part, n)
	case form.Quadratic != nil, form.Operator != nil:
		census.Equations += float64(entries)
	case form.Loss != nil:
		rows := form.Loss.Rows()
		if rows.Loss.Traits().HasStraightPieces() {
			census.Coupled++
		}
		census.Equations += float64(min(len(rows.Target), entries))
	default:
		// A term with no minimiser makes the problem infeasible, whatever the method.
		set, err := capability.Of(term).Minimisers()
		if errors.Is(err, capability.ErrUnknownMinimisers) {
			census.Unfit++
		} else if err == nil {
			stand := objective.Part{Over: part.Over, Scale: part.Scale, Transform: part.Transform}
			stand.Term, _ = component.Indicator(set) // fails only for a nil set
			count(census, &stand, n)
		}
	}
}

// Diagonal reports whether Newton's matrix is diagonal and the equations few and public, so that the
// number of variables hardly matters.
func Diagonal(p *driver.Problem) bool {
	census, n := Census(p), float64(p.Variables.Count)
	return census.Coupled == 0 && privateCensus(p).Equations == 0 &&
		census.Equations <= min(n/2, mostVariables) && census.Equations*n <= mostEntries
}

// Fits returns why the method cannot do a problem, after a [Survey].
func Fits(p *driver.Problem) error {
	switch n := p.Variables.Count; {
	case (p.Private.Terms > 0 || hasModel(p)) && !p.SitesHave(Feature):
		return errors.New("a site's worker is too old for it")
	case p.Private.Terms > 0 && p.Lowering == nil:
		return errors.New("the sites were not asked whether their terms are linear in pieces")
	case Census(p).Unfit > 0:
		return errors.New("a term or set is neither linear in pieces nor smooth with a Hessian")
	case n > mostVariables && !Diagonal(p):
		return fmt.Errorf("%d variables are more than the %d that it takes, unless the terms are of single variables and the equations few and public", n, mostVariables)
	}
	return nil
}
