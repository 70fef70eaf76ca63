package design

import (
	"maps"
	"slices"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/formula"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// siteColumn says, in rows to predict, which site each is from.
const siteColumn = "site"

// input is one thing that the model needs of each row.
type input struct {
	*formula.Expr
	// kind is how it is read if it is a bare column.
	kind table.Kind
	// optional reports that a prediction can do without it.
	optional bool
	// isTerm reports that it is an expression among the terms.
	isTerm bool
}

// inputs lists all that the model reads but its subset, the response first.
func (m *Model) inputs(terms *formula.Terms) []input {
	var all []input
	add := func(kind table.Kind, optional bool, list ...*formula.Expr) {
		for _, e := range list {
			if e != nil {
				all = append(all, input{Expr: e, kind: kind, optional: optional && m.purpose == predicting})
			}
		}
	}
	for _, e := range m.formula.Response {
		add(m.responseKind(e), true, e)
	}
	for _, v := range terms.Variables {
		switch {
		case v.Role == formula.Site && m.purpose == predicting:
			add(table.Text, true, formula.Named(siteColumn))
		case v.Role == formula.Computed:
			all = append(all, input{Expr: v.Expr, kind: table.Numbers, isTerm: true})
		case v.Name != anyColumn:
			add(m.variableKind(v), false, v.Expr)
		}
	}
	add(table.Numbers, false, terms.Offsets...)
	add(table.Text, true, terms.Strata...)
	add(table.Numbers, true, m.weights)
	if m.purpose == fitting {
		add(table.Text, false, columnOrNil(m.spec.Cluster))
		add(table.Numbers, false, columnOrNil(m.spec.Folds))
	}
	return all
}

func columnOrNil(name string) *formula.Expr {
	if name == "" {
		return nil
	}
	return formula.Named(name)
}

func (m *Model) hasClasses() bool {
	target := m.loss.Traits().Target
	return target == datafit.Binary || target == datafit.Event || m.selection.Positive != nil || m.selection.Negative != nil
}

func (m *Model) responseKind(e *formula.Expr) table.Kind {
	switch {
	case e != m.outcome():
		return table.Numbers
	case m.selection.Positive != nil || m.selection.Negative != nil || m.loss.Traits().Target == datafit.Level:
		return table.Text
	case m.hasClasses():
		return table.Detect
	}
	return table.Numbers
}

func (m *Model) variableKind(v formula.Variable) table.Kind {
	if v.Role == formula.Factor || m.listedLevels(v) != nil || m.purpose == predicting && m.levelsOf(v) != nil {
		return table.Text
	}
	return table.Detect
}

// strictness orders the ways to read a column that the model uses in several: text keeps the most.
var strictness = map[table.Kind]int{table.Detect: 0, table.Numbers: 1, table.Text: 2}

// wants lists the columns of the inputs, each once.
func (m *Model) wants(inputs []input) []table.Want {
	var wants []table.Want
	places := map[string]int{}
	for _, in := range inputs {
		for _, use := range in.Uses() {
			want := table.Want{Name: use.Column, Kind: table.Numbers, Optional: in.optional, Labels: m.listed[dataset.NameKey(use.Column)]}
			switch {
			case use.Label != nil:
				want.Kind, want.Labels = table.Text, append(slices.Clone(want.Labels), *use.Label)
			case in.Expr == m.outcome() && in.Column() != "":
				want.Kind, want.Labels = in.kind, slices.Concat(want.Labels, m.selection.Positive, m.selection.Negative)
			case in.Column() != "":
				want.Kind = in.kind
			}
			at, seen := places[dataset.NameKey(want.Name)]
			if !seen {
				places[dataset.NameKey(want.Name)], wants = len(wants), append(wants, want)
				continue
			}
			if strictness[want.Kind] > strictness[wants[at].Kind] {
				wants[at].Kind = want.Kind
			}
			wants[at].Labels, wants[at].Optional = slices.Concat(wants[at].Labels, want.Labels), wants[at].Optional && want.Optional
		}
	}
	return wants
}

// namedWants lists the columns that the model names. Under an open dot, those with listed levels are among them.
func (m *Model) namedWants() []table.Want {
	inputs := m.inputs(m.named)
	if m.subset != nil && m.purpose != predicting {
		inputs = append(inputs, input{Expr: m.subset, kind: table.Numbers})
	}
	if m.HasOpenDot() {
		for _, name := range slices.Sorted(maps.Keys(m.selection.Categories)) {
			inputs = append(inputs, input{Expr: formula.Named(name), kind: table.Text})
		}
	}
	return m.wants(inputs)
}

// Columns lists the columns that the model names, in any role.
func (m *Model) Columns() []string {
	var names []string
	for _, want := range m.namedWants() {
		names = append(names, want.Name)
	}
	return names
}

// CheckListed refuses a name under categories whose levels the model would not use.
func (m *Model) CheckListed(name string) error {
	isNamed := func(other string) bool { return dataset.SameName(name, other) }
	if _, hasClasses := m.classes(); !hasClasses && m.outcome() != nil && isNamed(m.outcome().Column()) {
		return usererr.New("the target %q cannot be a category", name).WithFix("name its values that mean 1 under positive, or set loss: multinomial")
	}
	usable := m.Columns()
	for _, v := range m.named.Variables {
		if v.Role == formula.Factor {
			usable = append(usable, v.Name)
		}
	}
	if !slices.ContainsFunc(usable, isNamed) {
		return usererr.New("the model does not use the column %q", name).WithFix("use it, or correct its name; the nearest is %q", usererr.Nearest(name, usable))
	}
	return nil
}

// Permission is something that a site's policy must allow.
type Permission string

// The permissions.
const (
	Expressions Permission = "expressions"
	Subsets     Permission = "subset"
	SiteEffects Permission = "site_effects"
)

// Permissions lists them all.
var Permissions = []Permission{Expressions, Subsets, SiteEffects}

// Request is a permission that a model needs, and the first thing in it that does.
type Request struct {
	Permission Permission
	For        string
}

// Requests lists the permissions that the model needs.
func (m *Model) Requests() []Request {
	var requests []Request
	if m.subset != nil {
		requests = append(requests, Request{Subsets, "the subset " + m.subset.String()})
	}
	if m.purpose == describing {
		return requests
	}
	inputs := m.inputs(m.named)
	if i := slices.IndexFunc(inputs, func(in input) bool { return in.Column() == "" }); i >= 0 {
		requests = append(requests, Request{Expressions, inputs[i].String()})
	}
	if m.hasSiteEffects() {
		requests = append(requests, Request{SiteEffects, "site()"})
	}
	return requests
}

func (m *Model) hasSiteEffects() bool {
	return m.purpose != describing && slices.ContainsFunc(m.named.Variables, func(v formula.Variable) bool { return v.Role == formula.Site })
}
