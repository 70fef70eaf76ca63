package problemfile

import (
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/model/path"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

var pathForm = schema.Record("path",
	schema.Optional("count", schema.Whole(1, path.MaxValues), "how many values of λ, evenly spaced in the logarithm"),
	schema.Optional("ratio", schema.Fraction, "the last value over the first"),
	schema.Optional("values", schema.Either("a list of numbers above 0", schema.Positive, schema.List("a list of numbers above 0", 1, schema.Positive)),
		"the values of λ themselves"),
)

var crossValidationForm = schema.Record("cross_validation",
	schema.Optional("folds", schema.Either("a count from 2 to 1000, or a column's name", schema.Whole(2, path.MaxFolds), schema.NotNumber),
		"how many folds the sites deal, or the column that numbers them"),
	schema.Optional("choose", schema.Word("choice", "min", "one_se"), "the best λ, or the largest within a standard error of it"),
)

// TermsAt returns the public terms with each weight times lambda. It reports false if a program has added
// terms of its own, which have no weight to multiply.
func (p *Problem) TermsAt(lambda float64) (Terms, bool) {
	list, ok := p.Terms.(terms)
	list.factor = lambda
	return list, ok
}

// keyOf returns the node of a map's key, which is there even if its value is blank.
func keyOf(root *yamltree.Node, key string) *yamltree.Node {
	for _, entry := range root.Entries() {
		if entry.Key.Text() == key {
			return entry.Key
		}
	}
	return nil
}

// lambdaPath reads the keys path and cross_validation, either of which may be blank to take its defaults.
func (l *loader) lambdaPath(root *yamltree.Node, model *Model) *path.Settings {
	pathKey, validationKey := keyOf(root, "path"), keyOf(root, "cross_validation")
	if pathKey == nil && validationKey == nil {
		return nil
	}
	node, validation := root.Get("path"), root.Get("cross_validation")
	s := &path.Settings{
		Values: l.lambdas(node), Count: node.Get("count").Int(0), Ratio: node.Get("ratio").Float(0),
		OneSE: validation.Get("choose").Text() == "one_se", Origin: origin(pathKey),
	}
	if validationKey == nil {
		return s
	}
	s.Origin = validationKey.At
	folds := validation.Get("folds")
	if _, isCount := folds.Number(); isCount || folds == nil {
		s.Folds = folds.Int(path.DefaultFolds)
		return s
	}
	s.FoldColumn = strings.TrimSpace(folds.Text())
	if model == nil {
		return s
	}
	model.Folds = s.FoldColumn
	isFolds := func(column string) bool { return dataset.SameName(column, s.FoldColumn) }
	if isFolds(model.Selection.Target) || slices.ContainsFunc(model.Selection.Features, isFolds) {
		l.At(folds.At, "the column %q holds the folds, and is also in the model", s.FoldColumn).
			WithFix("name a column of its own for the folds, or give a count")
	}
	return s
}

// lambdas returns the given values, falling.
func (l *loader) lambdas(node *yamltree.Node) (values []float64) {
	given := node.Get("values")
	if given == nil {
		return nil
	}
	for _, key := range []string{"count", "ratio"} {
		if other := node.Get(key); other != nil {
			l.At(other.At, "%s contradicts values, which lists the whole path", key).WithFix("remove one of them")
		}
	}
	for _, item := range given.Items() {
		values = append(values, item.Float(1))
	}
	if len(values) > path.MaxValues {
		l.At(given.At, "the path has %d values, and the limit is %d", len(values), path.MaxValues).WithFix("list fewer")
	}
	slices.Sort(values)
	slices.Reverse(values)
	return slices.Compact(values)
}

func (l *loader) checkPath(p *Problem) {
	switch {
	case p.Path == nil:
	case p.Model == nil || p.ModelIsConstraint:
		l.At(p.Path.Origin, "a path needs a model in the objective").WithFix("add model: with a loss and a target, and do not make it the constraint")
	case p.Terms == nil:
		l.Add(p.Path.NoTerm())
	case p.Start != nil:
		l.At(p.Path.Origin, "a path starts from the fit with all penalised variables at 0, and takes no other start").WithFix("remove start")
	case p.Stop.Cycles > 0 || p.Stop.Rule != "" && p.Stop.Rule != driver.RuleResidual:
		l.At(p.Stop.Origin, "a path stops when every fit's residual is within the tolerance, and takes no other rule").
			WithFix("remove rule and cycles; max_cycles and max_time still apply")
	}
}
