// Package design makes a model's rows from a table: the design matrix, coded and named as R's
// model.matrix would, and the response, weights, offset and groups that go with it.
//
// No party sees all the rows, so it takes two steps. Each site reports its [Findings], which the
// coordinator joins with [Model.Agree]. Given what was [Found], all sites code their rows alike.
package design

import (
	"errors"
	"iter"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/model/formula"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// Spec is what a model asks of a table beyond a list of columns. Each text is as it was written, or empty.
type Spec struct {
	Formula string `json:"formula,omitempty"`
	// Weights and Subset are expressions.
	Weights string `json:"weights,omitempty"`
	Subset  string `json:"subset,omitempty"`
	// Cluster and Folds are columns.
	Cluster string `json:"cluster,omitempty"`
	Folds   string `json:"folds,omitempty"`
	// Found is nil until the sites have been asked.
	Found *Found `json:"found,omitempty"`
}

// purpose is what a table is read for.
type purpose uint8

const (
	fitting purpose = iota
	describing
	predicting
)

// Model is a [Spec] that has been read and checked.
type Model struct {
	spec      Spec
	selection dataset.Selection
	loss      datafit.Loss
	purpose   purpose
	formula   *formula.Formula
	// weights and subset may be nil.
	weights, subset *formula.Expr
	// listed has the selection's categories under the keys of their names.
	listed map[string][]string
	// named has the terms as far as the formula names them: what is known before a dot's columns are.
	named *formula.Terms
}

// keyErrors has the fault in each of [keys], or nil.
type keyErrors [len(keys)]error

var keys = [...]string{"formula", "weights", "subset"}

func (e keyErrors) Error() string { return errors.Join(e[:]...).Error() }

func (e keyErrors) Unwrap() []error {
	return slices.DeleteFunc(e[:], func(err error) bool { return err == nil })
}

// FaultsByKey takes an error of [Compile] apart, by the model's keys.
func FaultsByKey(err error) iter.Seq2[string, error] {
	faults, ok := errors.AsType[keyErrors](err)
	if !ok {
		faults[0] = err
	}
	return func(yield func(string, error) bool) {
		for k, fault := range faults {
			if fault != nil && !yield(keys[k], fault) {
				return
			}
		}
	}
}

// Compile reads a model. The selection gives the target and features where there is no formula.
func Compile(spec Spec, selection dataset.Selection, loss datafit.Loss) (*Model, error) {
	if spec.Formula != "" {
		selection.Target, selection.Features = "", nil
	}
	m := &Model{spec: spec, selection: selection, loss: loss, listed: map[string][]string{}}
	for name, levels := range selection.Categories {
		if len(levels) > 0 {
			m.listed[dataset.NameKey(name)] = levels
		}
	}
	var weightsErr, subsetErr error
	if spec.Weights != "" {
		m.weights, weightsErr = formula.ParseExpr("weights", spec.Weights)
	}
	if spec.Subset != "" {
		m.subset, subsetErr = formula.ParseExpr("subset", spec.Subset)
	}
	if faults := (keyErrors{m.readFormula(), weightsErr, subsetErr}); len(faults.Unwrap()) > 0 {
		return nil, faults
	}
	return m, m.expandNamed()
}

func (m *Model) readFormula() (err error) {
	switch {
	case m.spec.Formula != "":
		if m.formula, err = formula.Parse(m.spec.Formula); err != nil {
			return err
		}
	case m.selection.Target == "" && m.loss.Traits().Target != datafit.Event:
		return usererr.New("the model needs named columns, and has neither a formula nor a target").
			WithFix("add one; a LIBSVM file has no names, so save it as a table")
	default:
		m.formula = formula.List(m.selection.Target)
	}
	traits, labelled := m.loss.Traits(), m.selection.Positive != nil || m.selection.Negative != nil
	switch shape := m.formula.Shape; {
	case shape != formula.Survival && traits.Target == datafit.Event:
		return usererr.New("%s needs a formula with a time and an event", m.loss.Name()).WithFix("write formula: Surv(time, event) ~ age + dose")
	case shape == formula.Survival && traits.Target != datafit.Event:
		return usererr.New("Surv() is not a response for %s", m.loss.Name()).WithFix("set loss: cox")
	case shape == formula.Grouped && (traits.Target != datafit.Binary || traits.Dispersion == datafit.NoLikelihood):
		return usererr.New("cbind() is not a response for %s", m.loss.Name()).WithFix("set loss: logistic")
	case labelled && (m.outcome() == nil || m.outcome().Column() == "" || traits.Target == datafit.Level):
		return usererr.New("positive and negative name the labels of one column with two classes, and the response is not that").WithFix("remove them")
	}
	return nil
}

// anyColumn stands for a dot's columns before they are known. No column has this name.
const anyColumn = ""

func (m *Model) expandNamed() (err error) {
	if m.named, err = m.formula.Expand(m.knownOthers()); err != nil {
		return err
	}
	if m.HasOpenDot() {
		// A column that is taken out of one term may still be in others through the dot.
		if m.named, err = m.formula.Expand(append(m.eligible(m.named.Removed), anyColumn)); err != nil {
			return err
		}
	}
	if m.named.Strata != nil && m.formula.Shape != formula.Survival {
		return usererr.New("strata() has no meaning for %s", m.loss.Name()).WithFix("write factor() for an effect of each level")
	}
	if _, hasClasses := m.classes(); hasClasses && m.named.Offsets != nil {
		return usererr.New("offset() has no meaning for %s, whose rows have a margin for each level", m.loss.Name()).WithFix("make it a term, or remove it")
	}
	return nil
}

// HasOpenDot reports whether the model takes whatever other columns a table has.
func (m *Model) HasOpenDot() bool {
	return m.formula.HasDot && m.spec.Found == nil && m.selection.Features == nil
}

func (m *Model) knownOthers() []string {
	if m.selection.Features == nil && m.spec.Found != nil {
		return m.spec.Found.Others
	}
	return m.selection.Features
}

// eligible returns those of the columns that a dot stands for.
func (m *Model) eligible(columns []string) []string {
	taken := map[string]bool{dataset.NameKey(m.spec.Cluster): true, dataset.NameKey(m.spec.Folds): true}
	for _, e := range present(append([]*formula.Expr{m.weights}, m.formula.Response...)...) {
		for _, use := range e.Uses() {
			taken[dataset.NameKey(use.Column)] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return taken[dataset.NameKey(name)] })
}

func present(list ...*formula.Expr) []*formula.Expr {
	return slices.DeleteFunc(list, func(e *formula.Expr) bool { return e == nil })
}

// outcome is the part of the response that the loss takes as its target, or nil if no one part is.
func (m *Model) outcome() *formula.Expr {
	switch response := m.formula.Response; {
	case m.formula.Shape == formula.Single:
		return response[0]
	case m.formula.Shape == formula.Survival && len(response) == 2:
		return response[1]
	}
	return nil
}

// With returns the model once its sites have been asked.
func (m *Model) With(found *Found) (*Model, error) {
	settled := *m
	settled.spec.Found = found
	return &settled, settled.expandNamed()
}

// Response returns what stands before the ~, as it was written.
func (m *Model) Response() string { return m.formula.Left }

// IsWeighted reports whether the rows have weights, trials or an offset.
func (m *Model) IsWeighted() bool {
	return m.weights != nil || m.formula.Shape == formula.Grouped || m.named.Offsets != nil
}

// IsSettled reports whether the sites' findings have been agreed.
func (m *Model) IsSettled() bool { return m.spec.Found != nil }
