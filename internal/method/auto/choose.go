package auto

import (
	"fmt"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/newton"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// denseVariables is the most variables for which a dense Hessian is the first choice.
const denseVariables = 2000

const penaltyFix = "use a penalty method, such as ipgm, which is slower and less accurate"

// Choose returns auto's method for the problem, and why. allowed is the sites' policy.
func Choose(p *driver.Problem, allowed func(method string) bool) (name, reason string, err error) {
	order := []string{Newton, ADMM, WorkingSet}
	obstacle := tooLarge(p)
	if obstacle != "" {
		switch {
		case hasKinkedLoss(p):
			order = []string{WorkingSet, Newton, ADMM}
		case coupledWithoutRows(p) && !evenlyCurved(p):
			// As in inpainting. With little curvature, working-set's steps each take a long inner solve.
			order = []string{ADMM, WorkingSet, Newton}
		default:
			order = []string{WorkingSet, ADMM, Newton}
		}
	}
	var refusals []string
	for _, name := range order {
		f, _ := named(name)
		cause := "the sites' policies do not allow it"
		if f.fits == nil {
			continue
		}
		if err := f.refusal(p); err != nil {
			cause = err.Error()
		} else if allowed(name) {
			return name, reasonFor(name, p, obstacle), nil
		}
		if refusals = append(refusals, name+": "+cause); name == Newton && obstacle == "" {
			obstacle = "newton is ruled out, as " + cause
		}
	}
	return "", "", usererr.At(p.Settings.Origin, "no method that reaches full accuracy can solve this problem (%s)",
		strings.Join(refusals, "; ")).WithFix(penaltyFix)
}

// tooLarge returns why dense factorisations would be slow, or "".
func tooLarge(p *driver.Problem) string {
	// Terms that couple the variables take dozens of factorisations for each step. That is worth it
	// only to save passes over rows.
	const coupledVariables = 600
	n := p.Variables.Count
	switch {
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
	return p.Model != nil && !p.Model.Loss.Traits().Smooth() || p.Private.KinkedLosses > 0
}

func reasonFor(name string, p *driver.Problem, obstacle string) string {
	var reason string
	switch {
	case name == WorkingSet:
		reason = obstacle + ", and the sites can sum gradients without one"
	case name == ADMM:
		reason = obstacle + "; admm needs only each term's prox"
	case p.Model == nil && p.Private.Terms == 0:
		reason = "all terms are public, so the coordinator can solve the problem alone"
	case hasKinkedLoss(p):
		reason = fmt.Sprintf("the sites' losses can be smoothed, and a Hessian of %d variables can be summed", p.Variables.Count)
	default:
		reason = fmt.Sprintf("the sites' terms are smooth, and a Hessian of %d variables can be summed", p.Variables.Count)
	}
	if f, _ := named(name); f.staged(p) {
		reason += "; " + newton.Prefix + " first fits the model, and then the best of its best fits is chosen"
	}
	return reason
}
