package jobspec

import (
	"github.com/ringsolve/ringsolve/internal/model/design"
	"github.com/ringsolve/ringsolve/internal/solve/driver"
)

// The features of models that ask more of a table than a list of columns.
const (
	// Formulas covers weights, subsets, clusters and columns of folds too.
	Formulas    driver.Feature = "formulas"
	Description driver.Feature = "describe"
)

// HasDesign reports whether the sites read their rows through package design.
func (b Brief) HasDesign() bool { return b.Model != nil && (b.Describe || b.Model.HasDesign()) }

// Design returns the brief's model, or nil if a list of columns is all that it needs.
func (b Brief) Design() (*design.Model, error) {
	if !b.HasDesign() {
		return nil, nil
	}
	model, err := b.Model.Design()
	if err != nil || !b.Describe {
		return model, err
	}
	return model.Describing(), nil
}

// WithFound returns the brief with what the sites' findings came to.
func (b Brief) WithFound(found *design.Found) Brief {
	model := *b.Model
	model.Found = found
	b.Model = &model
	return b
}
