package certificate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Disjoint is the cause of an infeasible problem.
const Disjoint = "no point lies in all the sets of the constraint and the indicator terms; widen one of them, or drop it"

// Trusting returns the verdict on a ray that other totals than a tally's have shown.
func (p *Proposal) Trusting(ray []float64, fades bool) Verdict {
	return Verdict{Residual: 1, Stationarity: 1, Ray: ray, Fades: fades, proposal: p}
}

// Conclude writes the verdict into an iterate at the proposal's point. A ray makes the problem unbounded
// only if that point is feasible. Otherwise the method must find one that is, and propose the ray there.
func (v Verdict) Conclude(it *driver.Iterate, p *driver.Problem) {
	it.Residual, it.ConstraintResidual = v.Residual, v.ConstraintResidual
	switch {
	case v.Infeasible:
		it.Verdict, it.Message, it.Residual = driver.Infeasible, Disjoint, math.NaN()
	case v.Ray != nil && v.ConstraintResidual <= max(p.Stop.Accuracy(), levelRate):
		it.Verdict, it.Message, it.Residual = driver.Unbounded, v.Cause(p), math.NaN()
	}
}

// Cause says why a problem with the verdict's ray has no solution, and what to do.
func (v Verdict) Cause(p *driver.Problem) string {
	names := LeadingNames(p.Variables, v.Ray, v.proposal.Units)
	if !v.Fades {
		return "the objective falls without end along " + names + "; add a constraint that bounds that direction, or a squared_l2 term"
	}
	cause := "the rows of a loss are separable"
	fix := "add a penalty on them, such as terms: [{type: squared_l2, weight: 0.001}], or drop or merge the columns that separate"
	if p.Model != nil && p.Model.Loss.Traits().MaySeparate() {
		cause = p.Model.Loss.Traits().Separation
		if p.Model.TargetDeviation == 0 && p.Variables.Intercept {
			cause = "every row has the same target, so the rows are trivially separable"
			fix = "check the target and `positive`, or add a penalty that covers the intercept too, such as squared_l2"
		}
	}
	return fmt.Sprintf("%s by %s: the fit improves for ever as the coefficients grow, so no best one exists; %s", cause, names, fix)
}

// LeadingNames names the variables that take most part in a direction. units may be nil.
func LeadingNames(variables objective.Variables, direction, units []float64) string {
	const most, leastShare = 4, 0.05
	weight := func(j int) float64 { return math.Abs(direction[j]) * (&Proposal{Units: units}).unit(j) }
	var order []int
	for j := range direction {
		if weight(j) > 0 {
			order = append(order, j)
		}
	}
	if features := slices.DeleteFunc(slices.Clone(order), variables.IsIntercept); len(features) > 0 {
		order = features
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(weight(j), weight(i)) })
	var names []string
	for k, j := range order {
		if weight(j) < leastShare*weight(order[0]) {
			break
		}
		if k == most {
			return strings.Join(names, ", ") + " and others"
		}
		names = append(names, variables.Name(j))
	}
	return strings.Join(names, ", ")
}
