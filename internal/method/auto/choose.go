package auto

import (
	"context"
	"fmt"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/interior"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

const (
	// denseVariables is the most variables, beside an intercept, for which a dense Hessian is the first choice.
	denseVariables = 2000
	// coupledVariables is the same where public terms couple the variables and no site has rows. Such terms take
	// dozens of factorisations for each step, which is worth it only to save passes over rows.
	coupledVariables = 600
)

const penaltyFix = "use a penalty method, such as ipgm, which is slower and less accurate"

// Survey asks the sites, in one round, what [Choose] must know to consider interior-point.
// It spares that round where their terms are smooth and that method would not come first.
func Survey(ctx context.Context, p *driver.Problem, r round.Ring, allowed func(method string) bool) error {
	smooth := p.Private.NonSmooth == p.Private.PiecewiseLinear
	if !allowed(InteriorPoint) || smooth && !interiorFirst(p) && newtonFits(p) == nil {
		return nil
	}
	return interior.Survey(ctx, p, r)
}

// Choose returns auto's method for the problem, and why. allowed is the sites' policy.
func Choose(p *driver.Problem, allowed func(method string) bool) (name, reason string, err error) {
	obstacle := tooLarge(p)
	var refusals []string
	for _, name := range preference(p) {
		f, _ := named(name)
		cause := "the sites' policies do not allow it"
		if err := f.refusal(p); err != nil {
			cause = err.Error()
		} else if allowed(name) {
			return name, reasonFor(f, p, obstacle), nil
		}
		if refusals = append(refusals, name+": "+cause); name == Newton && obstacle == "" {
			obstacle = "newton is ruled out, as " + cause
		}
	}
	return "", "", usererr.At(p.Settings.Origin, "no method that reaches full accuracy can solve this problem (%s)",
		strings.Join(refusals, "; ")).WithFix(penaltyFix)
}

// preference lists the methods by the rounds, and then the time, that they usually take on such a problem.
func preference(p *driver.Problem) []string {
	switch {
	case interiorFirst(p) && tooLarge(p) == "":
		return []string{InteriorPoint, Newton, ADMM, WorkingSet}
	case interiorFirst(p):
		return []string{InteriorPoint, WorkingSet, ADMM, Newton}
	case tooLarge(p) == "":
		return []string{Newton, InteriorPoint, ADMM, WorkingSet}
	case hasKinkedLoss(p):
		return []string{WorkingSet, Newton, ADMM, InteriorPoint}
	case coupledWithoutRows(p) && !evenlyCurved(p):
		// As in inpainting. With little curvature, working-set's steps each take a long inner solve.
		return []string{ADMM, WorkingSet, Newton, InteriorPoint}
	}
	return []string{WorkingSet, ADMM, Newton, InteriorPoint}
}

// interiorFirst reports linear constraints in several variables, where Newton's method would save no rounds:
// it takes few only if the sites have terms, all smooth, and a dense Hessian is affordable.
func interiorFirst(p *driver.Problem) bool {
	census := interior.Census(p)
	switch {
	case census.Equations+census.Inequalities == 0 || modelIsConstraint(p):
		return false
	case tooLarge(p) != "":
		return p.Model == nil && p.Private.Losses == 0 && (census.Inequalities > 0 || census.Coupled == 0) || p.Private.Indicators > 0
	case p.Model == nil && p.Private.Terms == 0:
		return census.Curved == 0
	}
	return hasKinkedLoss(p)
}

// tooLarge returns why dense factorisations would be slow, or "".
func tooLarge(p *driver.Problem) string {
	switch n := p.Variables.Count; {
	case n > denseVariables+1:
		return fmt.Sprintf("%d variables are too many for a dense Hessian", n)
	case n > coupledVariables && coupledWithoutRows(p):
		return fmt.Sprintf("%d variables under coupled terms are too many for dense factorisations", n)
	}
	return ""
}

func coupledWithoutRows(p *driver.Problem) bool {
	return p.Model == nil && p.Private.Losses == 0 && driver.Count(p.Public).Transformed > 0
}

// evenlyCurved reports that the data curves every variable. A public ridge beside data that does not is usually faint.
func evenlyCurved(p *driver.Problem) bool {
	if p.Private.Terms > 0 {
		return p.Private.StronglyConvex == p.Private.Terms
	}
	return driver.Count(p.Public).StronglyConvex > 0
}

func hasKinkedLoss(p *driver.Problem) bool {
	return p.Model != nil && !p.Model.Loss.Traits().Smooth() || p.Private.PiecewiseLinear > 0
}

func reasonFor(f family, p *driver.Problem, obstacle string) (reason string) {
	switch {
	case f.name == WorkingSet:
		reason = obstacle + ", and the sites can sum gradients without one"
	case f.name == ADMM:
		reason = obstacle + "; admm needs only each term's prox"
	case f.name == InteriorPoint:
		reason = "the sets and the non-smooth terms are made of linear pieces, whose Newton system can be summed"
	case p.Model == nil && p.Private.Terms == 0:
		reason = "all terms are public, so the coordinator can solve the problem alone"
	case hasKinkedLoss(p):
		reason = fmt.Sprintf("the sites' losses can be smoothed, and a Hessian of %d variables can be summed", p.Variables.Count)
	default:
		reason = fmt.Sprintf("the sites' terms are smooth, and a Hessian of %d variables can be summed", p.Variables.Count)
	}
	if f.staged(p) {
		reason += "; newton first fits the model, and then the best of its best fits is chosen"
	}
	return reason
}
