package coordinator

import (
	"errors"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/solve/round"
)

// agreeFeatures settles the features that a model leaves open: the first site's columns, which
// the others must have too in any order, or the width of the widest LIBSVM file.
func agreeFeatures(members []member) (features []string, count int, err error) {
	at := slices.IndexFunc(members, member.hasRows)
	if at < 0 {
		return nil, 0, noRows()
	}
	first := members[at]
	var faults []error
	for _, m := range members[at:] {
		if m.hasRows() {
			count = max(count, m.FeatureCount)
			faults = append(faults, m.compareColumns(first))
		}
	}
	if count == 0 && first.Features == nil {
		return []string{}, 0, errors.Join(faults...)
	}
	return first.Features, count, errors.Join(faults...)
}

func noRows() error {
	return usererr.New("the model has no rows, because no site has data").WithFix("start a worker with --data FILE")
}

func (m member) hasRows() bool { return m.Rows > 0 || m.Findings != nil }

// hasRead reports whether m is ready for a job over these features.
func (m member) hasRead(features []string, count int) bool {
	return !m.Pending && m.FeatureCount == count && slices.EqualFunc(m.Features, features, dataset.SameName)
}

func (m member) compareColumns(first member) error {
	const fix = "list the model's features; without them, every site must have the same columns"
	var bad *usererr.Error
	lacking, extra := without(first.Features, m.Features), without(m.Features, first.Features)
	switch {
	case (m.FeatureCount > 0) != (first.FeatureCount > 0):
		bad = usererr.New("of its file and site %s's, one is a table and one is LIBSVM", first.name).WithFix("save both in one format")
	case lacking != nil && extra != nil:
		bad = usererr.New("it lacks the column %s, which site %s has, and has %s, which that site lacks",
			quoted(lacking), first.name, quoted(extra)).WithFix(fix)
	case lacking != nil:
		bad = usererr.New("it lacks the column %s, which site %s has", quoted(lacking), first.name).WithFix(fix)
	case extra != nil:
		bad = usererr.New("it has the column %s, which site %s lacks", quoted(extra), first.name).WithFix(fix)
	default:
		return nil
	}
	return &round.SiteError{Site: m.name, Err: bad}
}

// without returns the names that are not among others.
func without(names, others []string) []string {
	if slices.EqualFunc(names, others, dataset.SameName) {
		return nil
	}
	var rest []string
	for _, name := range names {
		if !slices.ContainsFunc(others, func(other string) bool { return dataset.SameName(name, other) }) {
			rest = append(rest, name)
		}
	}
	return rest
}
