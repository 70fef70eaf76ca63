package problemfile

import (
	"strings"

	"github.com/ringsolve/ringsolve/internal/format/schema"
	"github.com/ringsolve/ringsolve/internal/format/yamltree"
	"github.com/ringsolve/ringsolve/internal/model/design"
)

var designFields = []schema.Field{
	schema.Optional("formula", textForm.Called("a formula, such as y ~ a + b"), "R's notation, in place of target and features"),
	schema.Optional("weights", textForm.Called("a column or an expression"), "each row's weight"),
	schema.Optional("subset", textForm.Called("a condition, such as age >= 18"), "only the rows where it holds are used"),
	schema.Optional("errors", schema.Word("errors", "model", QuasiErrors, RobustErrors), "the kind of standard errors"),
	schema.Optional("cluster", textForm.Called("a column's name"), "the column that groups rows for the standard errors"),
}

// design reads the keys that ask more of a table than a list of columns.
func (l *loader) design(model *Model, node *yamltree.Node) {
	text := func(key string) string { return strings.TrimSpace(node.Get(key).Text()) }
	model.Spec = design.Spec{Formula: text("formula"), Weights: text("weights"), Subset: text("subset"), Cluster: text("cluster")}
	switch errors := text("errors"); {
	case model.Cluster != "":
		model.Errors = RobustErrors
		if errors != "" && errors != RobustErrors {
			l.At(node.Get("errors").At, "errors: %s contradicts cluster, which gives robust errors", errors).WithFix("remove one of them")
		}
	case errors != "model":
		model.Errors = errors
	}
}
