package design

import (
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/model/formula"
	"github.com/ringsolve/ringsolve/internal/term/objective"
)

// Layout says what the columns of the design are.
type Layout struct {
	Variables objective.Variables
	// References maps each category that has a reference level to it.
	References map[string]string
	// Classes are the levels of a multinomial response, the reference first.
	Classes []string

	terms []codedTerm
	// columns names the columns of the matrix.
	columns []string
}

// codedTerm is the columns of one term. A row has at most one entry in them that is not 0.
type codedTerm struct {
	first, width int
	parts        []codedPart
}

// codedPart is a variable within a term. A site fills in its numbers or its codes, for each row of its table.
type codedPart struct {
	variable int
	// skipped is 1 where the reference level has no column. The first part's levels vary fastest.
	skipped, stride int
	numbers         []float64
	codes           []int32
	// program stands in for the numbers of an expression that only this term of a dense design has.
	program *formula.Program
}

// Layout names the variables. The sites' findings must have been agreed.
func (m *Model) Layout() (*Layout, error) {
	l := &Layout{References: map[string]string{}, Variables: objective.Variables{Groups: map[string][]int{}}}
	hasIntercept, shiftInvariant := m.named.Intercept && m.selection.Intercept, m.loss.Traits().ShiftInvariant
	// With no intercept, R gives the first category all its levels. A list of features never has.
	owesLevel := !hasIntercept && !shiftInvariant && m.spec.Formula != ""
	for _, term := range m.named.List {
		coded, names := codedTerm{first: len(l.columns)}, []string{""}
		for _, part := range term {
			v := m.named.Variables[part.Variable]
			own, p := []string{v.Name}, codedPart{variable: part.Variable, stride: len(names)}
			if levels := m.levelsOf(v); len(levels) > 0 {
				if !part.Full && !owesLevel {
					p.skipped, l.References[v.Name] = 1, levels[0]
				}
				own, owesLevel = prefixed(v.Name+"=", levels[p.skipped:]), false
			} else if levels != nil || v.Role == formula.Factor || v.Role == formula.Site {
				return nil, usererr.New("no levels were agreed for %s", v.Name).WithFix("list them under categories")
			}
			if count := len(l.columns) + len(names)*len(own); count > formula.MaxVariables {
				return nil, tooManyVariables()
			}
			coded.parts, names = append(coded.parts, p), crossed(names, own)
		}
		coded.width = len(names)
		l.terms, l.columns = append(l.terms, coded), append(l.columns, names...)
	}
	l.Variables.Intercept = hasIntercept && !shiftInvariant
	if l.Variables.Intercept {
		l.columns = append(l.columns, dataset.InterceptName)
	}
	return l, m.nameVariables(l)
}

func tooManyVariables() error {
	return usererr.New("the formula makes more than %d variables, which is the limit", formula.MaxVariables).
		WithFix("use fewer interactions, or categories with fewer levels")
}

func prefixed(prefix string, names []string) []string {
	all := make([]string, len(names))
	for i, name := range names {
		all[i] = prefix + name
	}
	return all
}

func crossed(names, next []string) []string {
	var all []string
	for _, last := range next {
		for _, name := range names {
			if name != "" {
				name += ":"
			}
			all = append(all, name+last)
		}
	}
	return all
}

// nameVariables gives the columns a block of variables, or one for each class but the first.
func (m *Model) nameVariables(l *Layout) error {
	prefixes, variables := []string{""}, &l.Variables
	if classes, ok := m.classes(); ok {
		l.Classes = m.levelsOf(classes)
		if len(l.Classes) < 2 {
			return usererr.New("the response %s needs two levels or more", classes.Name).WithFix("list them under categories")
		}
		prefixes, variables.Margins = nil, len(l.Classes)-1
		for _, class := range l.Classes[1:] {
			prefixes = append(prefixes, class+"/")
		}
	}
	variables.Count = len(prefixes) * len(l.columns)
	if variables.Count > formula.MaxVariables {
		return tooManyVariables()
	}
	for block, prefix := range prefixes {
		variables.Names = append(variables.Names, prefixed(prefix, l.columns)...)
		group := func(name string, first, width int) {
			for _, name := range slices.Compact([]string{name, prefix + name}) {
				key := dataset.NameKey(name)
				for j := range width {
					variables.Groups[key] = append(variables.Groups[key], block*len(l.columns)+first+j)
				}
			}
		}
		for _, t := range l.terms {
			names := m.namesOf(t)
			for _, name := range names {
				group(name, t.first, t.width)
			}
			for j := t.first; prefix != "" && j < t.first+t.width && l.columns[j] != names[0]; j++ {
				group(l.columns[j], j, 1)
			}
		}
		if variables.Intercept {
			group(dataset.InterceptName, len(l.columns)-1, 1)
		}
	}
	return checkDistinct(variables.Names)
}

// namesOf returns what a term may be called: by its variables' names, and as the formula has it.
func (m *Model) namesOf(t codedTerm) []string {
	var short, long []string
	for _, p := range t.parts {
		v := m.named.Variables[p.variable]
		written := map[formula.Role]string{formula.Factor: "factor(" + v.Name + ")", formula.Site: "site()"}[v.Role]
		if written == "" {
			written = v.Name
		}
		short, long = append(short, v.Name), append(long, written)
	}
	return slices.Compact([]string{strings.Join(short, ":"), strings.Join(long, ":")})
}

func checkDistinct(names []string) error {
	seen := make(map[string]bool, len(names))
	for _, name := range names {
		if seen[name] {
			return usererr.New("two of the model's variables would be named %q", name).WithFix("keep one of the terms that make them")
		}
		seen[name] = true
	}
	return nil
}
