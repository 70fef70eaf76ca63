package problemfile

import (
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

var modelForm = newModelForm()

func newModelForm() schema.Form {
	fields := []schema.Field{
		schema.Optional("target", textForm.Called("a column's name"), "the column to explain"),
		schema.Optional("features", schema.Either("a list of columns, or a count for LIBSVM files",
			schema.Whole(1, MaxVariables), schema.NotNumber, schema.List("a list of names", 0, textForm)).Named("features"), "the columns to explain it by"),
		schema.Optional("columns", nameList, "the names of the columns of files that have no header"),
		schema.Optional("categories", schema.Dictionary("a map from columns to their levels", nameList.Called("a list of levels")),
			"each category's levels, the reference first"),
		schema.Optional("positive", namesForm.Called("a value or a list of values"), "the target's values that mean 1"),
		schema.Optional("intercept", schema.Bool, "add the variable (intercept)"),
		schema.Optional("standardize", schema.Bool, "public terms see each variable times its column's standard deviation"),
		schema.Optional("missing", schema.Word("missing", "error", "drop"), "what to do with a row that lacks a cell"),
		useField, batchField,
	}
	var variants []schema.Variant
	for _, kind := range datafit.Kinds {
		variants = append(variants, schema.Variant{Name: kind.Name, Help: kind.Formula, Fields: slices.Concat(fields, labelFields, designFields, parameterFields(kind))})
	}
	return schema.Tagged("model", "loss", variants...)
}

func (l *loader) model(node *yamltree.Node) *Model {
	if node == nil {
		return nil
	}
	known := l.Count()
	loss := readLoss(node.Get("loss").Text(), node)
	l.checkDistinct(node.Get("columns"), "column")
	selection := dataset.Selection{
		Target:      strings.TrimSpace(node.Get("target").Text()),
		TargetKind:  loss.TargetKind(),
		Positive:    node.Get("positive").Texts(),
		Columns:     node.Get("columns").Texts(),
		Intercept:   node.Get("intercept").Bool(true),
		DropMissing: node.Get("missing").Text() == "drop",
	}
	if selection.Positive != nil {
		selection.TargetKind = dataset.TargetBinary
	}
	designed := (&Model{Loss: loss, Spec: readSpec(node)}).HasDesign()
	l.features(&selection, node)
	l.categories(&selection, node.Get("categories"), designed)
	l.labels(&selection, node)
	model := &Model{
		Loss: loss, Selection: selection,
		Standardize: node.Get("standardize").Bool(false),
		Use:         readUse(node), Batch: readBatch(node), Origin: node.At,
	}
	l.design(model, node, l.Count() == known && modelForm.Accepts(node))
	l.modelIsSound = l.Count() == known && modelForm.Accepts(node)
	return model
}

func (l *loader) features(selection *dataset.Selection, model *yamltree.Node) {
	features := model.Get("features")
	if _, isCount := features.Number(); isCount {
		selection.FeatureCount = features.Int(0)
		for _, key := range []string{"target", "columns", "categories"} {
			if named := model.Get(key); named != nil {
				l.At(named.At, "features is a count, as for LIBSVM files, and those have no %s to name", key).
					WithFix("list the features by name, or remove %s", key)
			}
		}
		return
	}
	if features != nil {
		selection.Features = append([]string{}, features.Texts()...) // nil would mean all columns
	}
	l.checkDistinct(features, "feature")
	named := features != nil || model.Get("columns") != nil || model.Get("categories") != nil
	if named && selection.Target == "" && model.Get("formula") == nil && l.Count() == 0 {
		l.At(model.At, `the model needs the key "target"`).WithFix("add target: with the column to explain")
	}
	for _, feature := range features.Items() {
		if selection.Target != "" && dataset.SameName(feature.Text(), selection.Target) {
			l.At(feature.At, "the target %q is also a feature", selection.Target).WithFix("remove it from features")
		}
	}
}

func (l *loader) categories(selection *dataset.Selection, categories *yamltree.Node, designed bool) {
	seen := map[string]bool{}
	for _, entry := range categories.Entries() {
		column := strings.TrimSpace(entry.Key.Text())
		isColumn := func(name string) bool { return dataset.SameName(name, column) }
		switch {
		case seen[dataset.NameKey(column)]:
			l.At(entry.Key.At, "the category %q is given twice", column).WithFix("keep one")
		case designed: // its columns are known once its formula is read
		case isColumn(selection.Target):
			l.At(entry.Key.At, "the target %q cannot be a category", column).WithFix("name its values that mean 1 under positive")
		case selection.Features != nil && !slices.ContainsFunc(selection.Features, isColumn):
			bad := schema.Unknown(entry.Key, "feature", selection.Features)
			l.Add(bad.WithFix("add it to features, or %s", bad.Fix))
		}
		seen[dataset.NameKey(column)] = true
		l.checkDistinctBy(entry.Value, "level", cell.Spelling)
		if selection.Categories == nil {
			selection.Categories = map[string][]string{}
		}
		selection.Categories[column] = entry.Value.Texts()
	}
}

func readUse(node *yamltree.Node) objective.Use {
	return map[string]objective.Use{"prox": objective.UseProx, "gradient": objective.UseGradient}[node.Get("use").Text()]
}

func readBatch(node *yamltree.Node) int {
	if node.Get("batch").Text() == "all" {
		return objective.BatchAll
	}
	return node.Get("batch").Int(objective.BatchDefault)
}
