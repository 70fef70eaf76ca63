// Package cell says what a cell means, in any format: a number, a label or a missing value.
package cell

import (
	"maps"
	"math"
	"slices"
)

// Kind says what a field's cells may hold.
type Kind uint8

// The kinds of field. Those from Detected on give a label as a code of the field's [Dictionary].
const (
	Number   Kind = iota // finite
	Bound                // a number that may be infinite
	Count                // a number that is not negative
	Category             // read as its level's place in the list
	Class                // a binary target, read as 1, 0 or -1
	Detected             // a number or a label
	Text                 // a label, even if it spells a number
	Surveyed             // anything, with no complaint
)

const (
	// Uncalculated stands for a formula whose result a workbook does not hold.
	Uncalculated = "#UNCALCULATED!"
	// TypedMark is invisible. It sets a number typed as text, whose point may mark thousands, apart from a stored one.
	TypedMark = "\u2060"
)

// Field is a column that is used.
type Field struct {
	Kind Kind
	// Name is the problem's spelling, and Title is how an error that leaves the site may refer to it.
	Name, Title string
	// Advice is the fix for text in place of a number.
	Advice string
	// Labels are a category's levels, or a target's classes. They are never taken for the usual marks of a missing value.
	Labels *Labels
	// Recoding applies first, and may be nil.
	Recoding *Recoding
	// Missing are further codes for a missing value, or nil.
	Missing *Labels
	// Gap is what is wrong with a missing value, or nil if it is read as NaN.
	Gap *Complaint
	// Met gathers the labels that the cells hold. With one, a Number also takes yes and no.
	Met *Dictionary
}

// Recoding maps a file's labels to the study's.
type Recoding struct {
	from *Labels
	to   []string
}

// NewRecoding returns nil for an empty map.
func NewRecoding(labels map[string]string) *Recoding {
	if len(labels) == 0 {
		return nil
	}
	r := &Recoding{from: NewLabels(slices.Sorted(maps.Keys(labels)))}
	for _, label := range r.from.List {
		r.to = append(r.to, labels[label])
	}
	return r
}

// IsNumeric reports whether a cell that spells a number means that number, unless it is a code of the site's.
func (f *Field) IsNumeric() bool { return f.Kind <= Count || f.Kind == Detected || f.Kind == Surveyed }

// IsPlain reports whether every finite number means itself.
func (f *Field) IsPlain() bool {
	return f.IsNumeric() && f.Kind != Count && f.Recoding == nil && f.Missing == nil
}

// HoldsNumbers is false where all labels are words, which a cell such as 1,2 may be too.
func (f *Field) HoldsNumbers() bool {
	return f.IsNumeric() || f.Kind != Text && (f.Labels == nil || len(f.Labels.byValue) > 0)
}

// Knows reports whether the problem or the site lists the cell.
func (f *Field) Knows(cell []byte) bool {
	value, ok := PlainNumber(cell, '.')
	if !ok {
		value = math.NaN()
	}
	lists := []*Labels{f.Labels, f.Missing}
	if f.Recoding != nil {
		lists = append(lists, f.Recoding.from)
	}
	return slices.ContainsFunc(lists, func(l *Labels) bool { return l.Match(cell, value) >= 0 })
}

// takes reports whether a number, written as cell, means itself.
func (f *Field) takes(value float64, cell []byte) bool {
	return !math.IsInf(value, 0) && (value >= 0 || f.Kind != Count) &&
		!f.Missing.mayHave(value, cell) && (f.Recoding == nil || !f.Recoding.from.mayHave(value, cell))
}
