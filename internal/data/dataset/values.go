package dataset

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
)

type fieldKind uint8

const (
	kindSkipped  fieldKind = iota
	kindNumber             // finite
	kindBound              // a number that may be infinite
	kindCount              // a number that is not negative
	kindCategory           // read as its level's place in the list
	kindClass              // a binary target, read as 1, 0 or -1
)

// field is a column that is used.
type field struct {
	kind fieldKind
	// name is the problem's spelling, and title is how an error that leaves the site may refer to it.
	name, title string
	// labels are a category's levels or a target's positive values.
	labels *labels
	// advice is the fix for text in place of a number.
	advice string
}

// width is the count of variables that a feature makes.
func (f *field) width() int {
	if f.kind == kindCategory {
		return len(f.labels.list) - 1
	}
	return 1
}

// holdsNumbers is false where all labels are words, which a cell such as 1,2 may be too.
func (f *field) holdsNumbers() bool {
	return f.labels == nil || len(f.labels.byValue) > 0
}

func targetField(s Selection, title string) field {
	f := field{kind: kindNumber, name: s.Target, title: title, advice: "correct the cell"}
	switch s.TargetKind {
	case TargetCount:
		f.kind = kindCount
	case TargetBinary:
		f.kind = kindClass
		if s.Positive != nil {
			f.labels = newLabels(s.Positive)
		}
	}
	return f
}

// labels finds a cell in a list, by name or by value.
type labels struct {
	list    []string
	byName  map[string]int
	byValue map[float64]int
}

func newLabels(list []string) *labels {
	l := &labels{list: list, byName: map[string]int{}, byValue: map[float64]int{}}
	for k, label := range slices.Backward(list) {
		l.byName[NameKey(label)] = k
		if value, ok := plainNumber(truthAsDigit(trim([]byte(label))), '.'); ok {
			l.byValue[value] = k
		}
	}
	return l
}

func truthAsDigit(cell []byte) []byte {
	switch {
	case isOneOf(cell, "true"):
		return []byte{'1'}
	case isOneOf(cell, "false"):
		return []byte{'0'}
	}
	return cell
}

// nearlyHas reports whether a cell that is not in the list was surely meant to be.
func (l *labels) nearlyHas(cell []byte) bool {
	isYes := func(word []byte) bool { return isOneOf(word, "yes", "y", "true", "t", "1", "ja", "oui", "si", "sí") }
	if _, found := lookUp(l.byName, bytes.TrimFunc(cell, unicode.IsPunct)); found && !isNumber(cell) {
		return true
	}
	return len(l.list) == 1 && isYes([]byte(l.list[0])) && isYes(cell)
}

// valueReader turns cells into values, NaN for a missing one. Each goroutine has its own.
type valueReader struct {
	// mark is noMark until a cell needs findMark.
	mark     byte
	findMark func() byte
	// pointIsPlain makes a point a decimal mark in every plain number, as in a workbook.
	pointIsPlain bool
	seen         map[*field]map[string]float64
}

// plainMark is the mark for [scanNumber].
func (r *valueReader) plainMark() byte {
	if r.pointIsPlain {
		return '.'
	}
	return r.mark
}

func (r *valueReader) read(f *field, cell []byte) (float64, *complaint) {
	if f.kind >= kindCategory {
		return r.rememberedLabel(f, cell)
	}
	value, ok, bad := r.number(cell)
	switch {
	case bad != nil:
		return 0, bad
	case !ok && isMissing(cell):
		return math.NaN(), nil
	case !ok:
		return 0, whyNoNumber(f, cell)
	case math.IsInf(value, 0) && f.kind != kindBound:
		return 0, infinite
	case value < 0 && f.kind == kindCount:
		return 0, negative
	}
	return value, nil
}

func (r *valueReader) number(cell []byte) (value float64, ok bool, bad *complaint) {
	if value, ok := plainNumber(cell, r.plainMark()); ok || len(cell) == 0 {
		return value, ok, nil
	}
	cell = truthAsDigit(cell)
	if r.mark == noMark {
		byPoint, pointFits := readNumber(cell, '.')
		byComma, commaFits := readNumber(cell, ',')
		if pointFits == commaFits && (!pointFits || byPoint == byComma) {
			return byPoint, pointFits, nil
		}
		if r.mark = r.findMark(); r.mark == noMark {
			return 0, false, unclearMark
		}
	}
	if value, ok := readNumber(cell, r.mark); ok || !isNumber(cell) {
		return value, ok, nil
	}
	return 0, false, otherMark
}

func (r *valueReader) rememberedLabel(f *field, cell []byte) (float64, *complaint) {
	const mostRemembered = 1 << 14
	seen := r.seen[f]
	if value, ok := seen[string(cell)]; ok {
		return value, nil
	}
	value, bad := r.label(f, cell)
	if bad == nil && len(seen) < mostRemembered {
		if r.seen == nil {
			r.seen = map[*field]map[string]float64{}
		}
		if seen == nil {
			r.seen[f] = map[string]float64{}
		}
		r.seen[f][string(cell)] = value
	}
	return value, bad
}

func (r *valueReader) label(f *field, cell []byte) (float64, *complaint) {
	place, found := 0, false
	if f.labels != nil {
		place, found = lookUp(f.labels.byName, cell)
	}
	value, isNumber := 0.0, false
	if !found && f.holdsNumbers() {
		var bad *complaint
		if value, isNumber, bad = r.number(cell); bad != nil {
			return 0, bad
		}
		if isNumber && f.labels != nil {
			place, found = f.labels.byValue[value]
		}
	}
	switch {
	case found && f.kind == kindCategory:
		return float64(place), nil
	case found:
		return 1, nil
	case isMissing(cell):
		return math.NaN(), nil
	case resemblesMissing(cell):
		return 0, whyOddGap(cell)
	case f.kind == kindCategory:
		return 0, &complaint{
			fmt.Sprintf("has a value that is none of its levels (%.200s)", strings.Join(f.labels.list, ", ")),
			"correct the cell, or add the level under categories",
		}
	case f.labels == nil && isNumber && (value == 0 || math.Abs(value) == 1):
		return value, nil
	case f.labels == nil:
		return 0, notBinary
	case f.labels.nearlyHas(cell):
		return 0, nearMiss
	case !isNumber && len(f.labels.byValue) == len(f.labels.list):
		return 0, &complaint{"has a word where positive lists numbers", "correct the cell, or list the words that mean 1 under positive"}
	}
	return 0, nil
}
