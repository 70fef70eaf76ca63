// Package argmin turns a constraint g into the set of its minimisers.
package argmin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/method/certificate"
	"github.com/ringsolve/ringsolve/internal/method/subproblem"
	"github.com/ringsolve/ringsolve/internal/numeric/centring"
	"github.com/ringsolve/ringsolve/internal/term/capability"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// maxChecked is the most variables for which sets are tested for a common point.
const maxChecked = 2000

// EmptyError reports that no point minimises every part of the constraint.
type EmptyError struct{ Cause string }

func (e *EmptyError) Error() string { return e.Cause }

// Of returns indicators, over n variables, whose intersection is the points that minimise every part.
// The error is an [*EmptyError] if one part has no minimiser, and a fault if its minimisers cannot be had.
func Of(constraint []objective.Part, n int) ([]objective.Part, error) {
	sets := make([]objective.Part, len(constraint))
	for i := range constraint {
		var err error
		if sets[i], err = minimisers(&constraint[i], n); err != nil {
			return nil, err
		}
	}
	return sets, nil
}

func minimisers(part *objective.Part, n int) (objective.Part, error) {
	set, err := part.Minimisers(n)
	switch {
	case errors.Is(err, capability.ErrNoMinimiser) && part.IsOperator():
		return set, empty(part, "is zero nowhere", "give a vector in the range of its matrix, or use least_squares, which takes the nearest misses")
	case errors.Is(err, capability.ErrNoMinimiser):
		return set, empty(part, "falls without end, so no point minimises it", "move it to terms")
	case errors.Is(err, capability.ErrUnknownMinimisers):
		return lossMinimisers(part, n)
	case err != nil:
		return set, err
	}
	// A transform may miss all the term's own minimisers.
	if !part.MustHold && set.Transform != nil && !set.Transform.Orthonormal() && Meet([]objective.Part{set}, n) != nil {
		return nearestMisses(part, set, n)
	}
	return set, nil
}

func empty(part *objective.Part, cause, fix string) error {
	where := ""
	if part.Origin.File != "" {
		where = " at " + part.Origin.String()
	}
	return &EmptyError{fmt.Sprintf("the %s constraint%s %s; %s", part.Kind, where, cause, fix)}
}

func unknown(part *objective.Part) error {
	return usererr.At(part.Origin, "the points that minimise this %s constraint cannot be found exactly", part.Kind).
		WithFix("use a penalty method, such as backward, which needs only the constraint's prox")
}

// Meet returns an [*EmptyError] if the indicators among parts are shown to have no point in common.
// It tests nothing past 2,000 variables.
func Meet(parts []objective.Part, n int) error {
	sets := slices.DeleteFunc(slices.Clone(parts), func(part objective.Part) bool {
		return !part.IsIndicator() || !subproblem.Handles(&part)
	})
	if n > maxChecked {
		return nil
	}
	_, feasible, err := subproblem.Project(context.Background(), sets, centring.Frame{}, slices.Repeat([]float64{1}, n), make([]float64, n))
	if err == nil && !feasible {
		return &EmptyError{certificate.Disjoint}
	}
	return err
}
