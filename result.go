package ringsolve

import (
	"encoding/json"
	"io"
	"time"

	"github.com/ringsolve/ringsolve/internal/format/result"
)

// Status says how a run ended.
type Status string

// The statuses. Only Solved says that the point is optimal.
const (
	// Solved means that the residuals, checked at the point, are within tolerance.
	Solved Status = "solved"
	// Settled means that the point has stopped moving.
	Settled Status = "settled"
	// Completed means that the cycles asked for were run.
	Completed Status = "completed"
	// Limit means that cycles or time ran out, or that the method could get no further.
	Limit Status = "limit"
	// Infeasible means that no point meets the constraint.
	Infeasible Status = "infeasible"
	// Unbounded means that the minimum is never reached.
	Unbounded Status = "unbounded"
	// Diverged means that the point blew up.
	Diverged Status = "diverged"
	// Interrupted means that the context ended.
	Interrupted Status = "interrupted"
	// SiteLost means that a site did not appear, or return, in time.
	SiteLost Status = "site_lost"
)

// Result is the outcome of a run. NaN stands for a number that is not known.
type Result struct {
	Status Status
	// Message is the cause in words, with what to try.
	Message  string
	Warnings []string
	// Method is the one that ran.
	Method string
	Names  []string
	// X is the answer or, without one, the best point found.
	X []float64
	// Average is the penalty methods' average of the iterates, weighted by their steps; else nil.
	Average []float64
	// StandardErrors is nil unless the problem is a likelihood with no other term and no constraint.
	StandardErrors []float64
	// Multipliers has the shadow prices of the rows of each public linear constraint, where they are known:
	// the rate at which the least objective changes as a row's bound is raised.
	Multipliers [][]float64
	// PValues and the 95% intervals are Wald's, and are there with the standard errors. So is the Covariance, up to 500 variables.
	PValues, Lower95, Upper95 []float64
	Covariance                [][]float64
	// Fit has the measures that apply, under their names in the result file, such as "aic" and "deviance".
	Fit map[string]float64
	// Path is nil unless the problem file asks for one.
	Path                         *Path
	Objective, ConstraintValue   float64
	Residual, ConstraintResidual float64
	// Cycles counts iterations, and Rounds every wait on the sites.
	Cycles, Rounds int
	// Sites names those who took part.
	Sites   []string
	Bytes   int64
	Elapsed time.Duration

	file result.Result
}

func newResult(r *result.Result) *Result {
	exported := &Result{
		Status: Status(r.Status), Message: r.Message, Warnings: r.Warnings, Method: r.Method,
		Path: newPath(r.Path), Names: r.Names, X: r.X, Average: r.Average, StandardErrors: r.StandardErrors,
		PValues: r.PValues, Lower95: r.Lower95, Upper95: r.Upper95,
		Objective: float64(r.Objective), ConstraintValue: float64(r.ConstraintValue),
		Residual: float64(r.Residual), ConstraintResidual: float64(r.ConstraintResidual),
		Cycles: r.Cycles, Rounds: r.Rounds, Bytes: r.Bytes, Elapsed: time.Duration(r.Seconds * float64(time.Second)), file: *r,
	}
	for _, m := range r.Multipliers {
		exported.Multipliers = append(exported.Multipliers, m.Values)
	}
	for _, row := range r.Covariance {
		exported.Covariance = append(exported.Covariance, row)
	}
	if fit, err := json.Marshal(r.Fit); err == nil {
		_ = json.Unmarshal(fit, &exported.Fit) // it is null, or a map of numbers
	}
	for _, site := range r.Sites {
		exported.Sites = append(exported.Sites, site.Name)
	}
	return exported
}

// WriteJSON writes the run's result file, as `coordinator solve --json` would.
func (r *Result) WriteJSON(w io.Writer) error { return r.file.WriteJSON(w) }

// Progress describes one cycle. NaN stands for a number that is not known.
type Progress struct {
	Cycle                      int
	Objective, ConstraintValue float64
	Residual                   float64
	// Step is the distance that the point moved.
	Step float64
}

// progressFunc implements [result.Observer].
type progressFunc func(Progress)

func (progressFunc) Ring([]result.Presence) {}

func (progressFunc) Planned(result.Plan) {}

func (f progressFunc) Cycled(p result.Progress) {
	f(Progress{Cycle: p.Cycle, Objective: p.Objective, ConstraintValue: p.ConstraintValue, Residual: p.Residual, Step: p.Step})
}
