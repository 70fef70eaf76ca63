// Package driver is what all methods share: the problem as the coordinator and a site
// each see it, the interface of a method, and the one driver that steps and stops it.
package driver

import (
	"time"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Problem is what the coordinator knows. Everything is in the data's units:
// under standardize, each public part has the deviations as its Scale.
type Problem struct {
	Variables objective.Variables
	Public    []objective.Part
	// Constraint lists the parts of g. It is empty where the model is the constraint.
	Constraint []objective.Part
	// Model is nil if the problem has none.
	Model *Model
	// Private counts the sites' terms, the model apart.
	Private Census
	// Lowering is nil until the sites are asked how their terms lower to linear rows.
	Lowering *Lowering
	Sites    int
	// Workers is empty where all sites are known to run this release.
	Workers []Worker
	// Start has an entry for each variable. StartGiven is false where it is the default.
	Start      []float64
	StartGiven bool
	Settings   Settings
	// Stop has its defaults filled in once the method is chosen.
	Stop Stop
}

// Model describes the pooled rows.
type Model struct {
	Loss datafit.Loss
	// Weighted reports that the rows have weights, trials or an offset.
	Weighted bool
	// Weight is Σw, which is N where there are no weights. Means and deviations are weighted.
	Weight float64
	// Rows is N, and Stored the entries that all sites hold in memory.
	Rows, Stored int
	// Sparse reports that some site keeps compressed rows, which centring would fill.
	Sparse bool
	// IsConstraint reports that the loss is g and no part of the objective.
	IsConstraint bool
	Standardize  bool
	// Mean and Deviation (divisor N) describe each variable's pooled column.
	// Deviation is exactly 0 for a constant column, the intercept's included. Mean is 0 under a loss
	// that no shift changes, since that centres its own columns.
	Mean, Deviation             []float64
	TargetMean, TargetDeviation float64
	OffsetMean                  float64
	Use                         objective.Use
	Batch                       int
}

// NullMargin returns an intercept near that of the best model with no other variable, or 0 if there is none.
func (m *Model) NullMargin() float64 {
	loss, ok := m.Loss.(datafit.RowLoss)
	if !ok || !finite(loss.Link(m.TargetMean)) {
		return 0
	}
	return loss.Link(m.TargetMean) - m.OffsetMean
}

// Census counts private terms by what a method needs to know of them.
type Census struct {
	Terms int
	// NonSmooth terms have no gradient; PiecewiseLinear and Indicators are among them.
	NonSmooth, PiecewiseLinear, Indicators int
	// Losses sum over rows; LossRows and LossStored are their total size.
	Losses, LossRows, LossStored int
	Operators                    int
	// Transformed terms have a transform. StronglyConvex ones are known to curve along every variable.
	Transformed, StronglyConvex int
	// NoProx terms lack a prox even before their transform.
	NoProx int
	// NoHessian terms are smooth functions with no known Hessian.
	NoHessian int
}

// Holdings is what one site knows, in the data's units.
type Holdings struct {
	Variables objective.Variables
	// Model is the site's rows as a loss of weight 1/Σw over all variables, or nil.
	Model *objective.Part
	// ModelIsConstraint reports that Model is part of g and not of the objective.
	ModelIsConstraint bool
	// Terms are the other private terms, in order.
	Terms []objective.Part
	// Cluster numbers the cluster of each of the model's rows from 0, or is nil.
	Cluster []int32
	// LogPrices, unless nil, is told the shadow prices of the site's own rows. They go nowhere else.
	LogPrices func([]Prices)
}

// Fit returns the model's, or nil.
func (h *Holdings) Fit() datafit.Fit {
	if h.Model == nil {
		return nil
	}
	return h.Model.Form().Fit
}

// Auto is the name that leaves the choice of method to the solver.
const Auto = "auto"

// Settings is the method that the user asked for.
type Settings struct {
	// Name is [Auto] unless given.
	Name   string
	Origin usererr.Position
	// The schedules.
	Step, Penalty, Inertia, Relaxation, PrimalStep, DualStep Expression
	// Metric is nil, or has a positive entry for each variable.
	Metric []float64
}

// Schedules lists the schedules, given or not. Checkpoints depend on the order.
func (s Settings) Schedules() []Expression {
	return []Expression{s.Step, s.Penalty, s.Inertia, s.Relaxation, s.PrimalStep, s.DualStep}
}

// Expression is a schedule as it was written. Text is empty where none was given.
type Expression struct {
	Text   string
	Origin usererr.Position
}

// Rule is a stop rule.
type Rule string

// The stop rules.
const (
	RuleResidual  Rule = "residual"
	RuleChange    Rule = "change"
	RuleRelative  Rule = "relative"
	RuleObjective Rule = "objective"
	RuleStep      Rule = "step"
)

// Rules lists the stop rules.
var Rules = []Rule{RuleResidual, RuleChange, RuleRelative, RuleObjective, RuleStep}

// Stop says when a run ends. A zero field was not given.
type Stop struct {
	// Cycles, if positive, is the exact number to run, with no rule.
	Cycles    int
	MaxCycles int
	MaxTime   time.Duration
	Rule      Rule
	Tolerance float64
	Origin    usererr.Position
	// Watched reports that someone records the objective of each cycle.
	Watched bool
}

// NeedsObjective reports whether each iterate must carry its objective and constraint value.
func (s Stop) NeedsObjective() bool {
	return s.Watched || s.Cycles == 0 && s.Rule != RuleStep && s.Rule != RuleResidual
}
