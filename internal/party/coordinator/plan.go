package coordinator

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ringsolve/ringsolve/internal/format/result"
	"github.com/ringsolve/ringsolve/internal/model/family"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
	"github.com/ringsolve/ringsolve/internal/solve/round"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// maxListed keeps a list in a message to one line.
const maxListed = 8

// plan describes the job as far as it is known.
func (j *job) plan() result.Plan {
	plan := result.Plan{Name: j.problem.Name, Sites: j.describeSites(j.members), Warnings: j.warnings()}
	if j.public != nil {
		plan.Variables = j.public.variables.Count
		plan.Objective, plan.Constraint = phrases(j.public.terms), phrases(j.public.constraint)
	}
	if s := j.stage; s != nil {
		plan.Method, plan.MethodReason, plan.Stop = s.name, s.reason, s.problem.Stop.String()
		plan.Choices, _ = j.explain()
		if terms := s.problem.Private.Terms; terms > 0 {
			plan.Objective = slices.Insert(plan.Objective, 0, result.Plural(terms, "private term")+" at the sites")
		}
	}
	switch {
	case j.problem.Model == nil:
	case j.problem.ModelIsConstraint:
		plan.Constraint = []string{j.modelPhrase()}
	default:
		plan.Objective = slices.Insert(plan.Objective, 0, j.modelPhrase())
	}
	return plan
}

func (j *job) modelPhrase() string {
	model := j.problem.Model
	phrase := "mean " + model.Loss.Name + " loss"
	if explained := cmp.Or(model.Formula, model.Selection.Target); explained != "" {
		phrase += " of " + explained
	}
	if rows := j.pooledRows(); rows > 0 {
		phrase += " over " + result.Plural(rows, "row")
	}
	if model.Subset != "" {
		phrase += " where " + model.Subset
	}
	if model.Weights != "" {
		phrase += ", weighted by " + model.Weights
	}
	if model.Standardize {
		phrase += ", columns standardised"
	}
	return phrase
}

// phrases has a phrase for each run of like parts.
func phrases(parts []objective.Part) []string {
	var all []string
	label := func(i int) string { return cmp.Or(parts[i].Label, parts[i].Kind) }
	for from, to := 0, 0; from < len(parts); from = to {
		for to < len(parts) && label(to) == label(from) {
			to++
		}
		if all = append(all, label(from)); to-from > 1 {
			all[len(all)-1] += fmt.Sprintf(" (%d times)", to-from)
		}
	}
	return all
}

func (j *job) explain() (choices, warnings []string) {
	if j.stage != nil {
		if explainer, ok := j.stage.method.(driver.Explainer); ok {
			return explainer.Explain()
		}
	}
	return nil, nil
}

func (j *job) warnings() []string {
	_, warnings := j.explain()
	warnings = slices.Concat(j.dataWarnings(), j.cautions, warnings, j.saved.Changes, j.unkeyedDigests())
	if j.stage != nil {
		warnings = append(warnings, family.Warnings(j.stage.problem.Model)...)
	}
	for _, name := range j.stats().Contested {
		warnings = append(warnings, round.ContestedWarning(name))
	}
	if j.checkpointFailing {
		warnings = append(warnings, "the checkpoint "+j.options.Checkpoint+" could not be written, and holds an earlier cycle")
	}
	return warnings
}

func listOf[T any](items []T, name func(T) string) string {
	var names []string
	for _, item := range items[:min(len(items), maxListed)] {
		names = append(names, name(item))
	}
	if len(items) > maxListed {
		names = append(names, fmt.Sprintf("and %d more", len(items)-maxListed))
	}
	return strings.Join(names, ", ")
}

func quoted(names []string) string { return listOf(names, strconv.Quote) }
