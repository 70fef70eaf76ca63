package problemfile

import (
	"cmp"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

var designFields = []schema.Field{
	schema.Optional("formula", textForm.Called("a formula, such as y ~ a + b"), "R's notation, in place of target and features"),
	schema.Optional("weights", textForm.Called("a column or an expression"), "each row's weight"),
	schema.Optional("subset", textForm.Called("a condition, such as age >= 18"), "only the rows where it holds are used"),
	schema.Optional("errors", schema.Word("errors", "model", QuasiErrors, RobustErrors), "the kind of standard errors"),
	schema.Optional("cluster", textForm.Called("a column's name"), "the column that groups rows for the standard errors"),
}

var (
	permissionForm = schema.Word("permission", design.Permissions...)
	allowForm      = schema.Either("a permission or a list of them", permissionForm, schema.List("a list", 0, permissionForm))
)

func permissions(node *yamltree.Node) []design.Permission {
	if node == nil {
		return nil
	}
	allowed := []design.Permission{}
	for _, name := range node.Texts() {
		allowed = append(allowed, design.Permission(name))
	}
	return allowed
}

// HasDesign reports whether the model asks more of a table than a list of columns.
func (m *Model) HasDesign() bool {
	target := m.Loss.Traits().Target
	return m.Spec != design.Spec{} || target == datafit.Level || target == datafit.Event
}

// Design reads the model's formula and expressions. It checks m, which may have come over the network.
func (m *Model) Design() (*design.Model, error) {
	loss, err := m.Loss.Build()
	if err != nil {
		return nil, err
	}
	return design.Compile(m.Spec, m.Selection, loss)
}

func readSpec(node *yamltree.Node) design.Spec {
	text := func(key string) string { return strings.TrimSpace(node.Get(key).Text()) }
	return design.Spec{Formula: text("formula"), Weights: text("weights"), Subset: text("subset"), Cluster: text("cluster")}
}

// design reads the keys that ask more of a table than a list of columns. It tries the formula if the other keys are sound.
func (l *loader) design(model *Model, node *yamltree.Node, sound bool) {
	model.Spec = readSpec(node)
	switch errors := node.Get("errors").Text(); {
	case model.Cluster != "":
		model.Errors = RobustErrors
		if errors != "" && errors != RobustErrors {
			l.At(node.Get("errors").At, "errors: %s contradicts cluster, which gives robust errors", errors).WithFix("remove one of them")
		}
	case errors == QuasiErrors && !model.hasDispersion():
		l.At(node.Get("errors").At, "%s has no dispersion for errors: quasi to estimate", model.Loss.Name).WithFix("set errors: robust")
	case errors != "model":
		model.Errors = errors
	}
	for _, key := range []string{"target", "features"} {
		if given := node.Get(key); given != nil && model.Formula != "" {
			l.At(given.At, "%s contradicts formula, which stands in its place", key).WithFix("remove %s", key)
			sound = false
		}
	}
	if !sound || !model.HasDesign() {
		return
	}
	compiled, err := model.Design()
	for key, faults := range design.FaultsByKey(err) {
		for _, bad := range usererr.All(faults) {
			bad.Position = cmp.Or(node.Get(key), node).At
			l.Add(bad)
		}
	}
	for _, entry := range node.Get("categories").Entries() {
		if err == nil {
			for _, bad := range usererr.All(compiled.CheckListed(entry.Key.Text())) {
				bad.Position = entry.Key.At
				l.Add(bad)
			}
		}
	}
}

// ParseModel reads what stands under a problem's key model. Its errors have no place.
func ParseModel(text []byte) (*Model, error) {
	var l loader
	node := yamltree.Parse("", text, &l.Faults)
	if node == nil {
		return nil, l.Err()
	}
	modelForm.Check("model", node, &l.Faults)
	model := l.model(node)
	return model, l.Err()
}

// hasDispersion reports whether each row has one residual, from which Pearson's statistic is summed.
func (m *Model) hasDispersion() bool {
	loss, err := m.Loss.Build()
	_, single := loss.(datafit.RowLoss)
	return single || err != nil // which is reported as a fault of the loss
}
