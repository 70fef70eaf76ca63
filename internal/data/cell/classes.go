package cell

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/ringsolve/ringsolve/internal/data/source"
)

// Class returns 1, 0 or -1 for a binary target's cell that is not missing. Value is the number that it spells, or NaN.
// With no labels, the cell must be one of those numbers, or yes or no.
func (l *Labels) Class(cell []byte, value float64) (float64, *Complaint) {
	if l == nil {
		if value == 0 || math.Abs(value) == 1 {
			return value, nil
		}
		if flag, ok := YesNo(string(cell)); ok {
			return flag, nil
		}
		return 0, notBinary
	}
	class := l.Match(cell, value)
	switch {
	case class != none:
		return float64(class), nil
	case l.positives < len(l.List):
		return 0, neitherClass
	case l.nearlyHas(cell):
		return 0, nearMiss
	case math.IsNaN(value) && len(l.byValue) == len(l.List):
		return 0, &Complaint{"has a word where positive lists numbers", "correct the cell, or list the words that mean 1 under positive"}
	}
	return 0, nil
}

// nearlyHas reports whether a cell that is not in the list was surely meant to be.
func (l *Labels) nearlyHas(cell []byte) bool {
	isYes := func(word []byte) bool { return IsOneOf(word, "yes", "y", "true", "t", "1", "ja", "oui", "si", "sí") }
	if _, found := LookUp(l.byName, bytes.TrimFunc(cell, unicode.IsPunct)); found && !IsNumber(cell) {
		return true
	}
	return len(l.List) == 1 && isYes([]byte(l.List[0])) && isYes(cell)
}

// WarnOfClasses warns where a label that counts as 0, only because it is not positive, may be the site's word for 1.
// Met are the labels that the target holds, and values the numbers that they spell.
func (l *Labels) WarnOfClasses(origin *source.Origin, title string, met []string, values []float64) {
	if l == nil || l.positives < len(l.List) {
		return
	}
	others, words, hasPositive := map[string]string{}, 0, false
	for k, label := range met {
		key, isWord := fmt.Sprint(values[k]), math.IsNaN(values[k])
		if isWord {
			key = NameKey(label)
		}
		if l.Match([]byte(label), values[k]) != none {
			hasPositive = true
		} else if _, seen := others[key]; !seen {
			others[key] = label
			if isWord {
				words++
			}
		}
	}
	var cause string
	switch {
	case len(others) > 1 && !hasPositive:
		cause = "has several labels and none is positive, so every row counts as 0"
	case words > 1:
		cause = "has several labels that all count as 0"
	default:
		return
	}
	_ = origin.Warn(0, "%s %s", title, cause).
		WithFix("if one of them means 1, add it to positive or recode it at the site; else list them under negative").
		WithPrivate("they are %.200s", strings.Join(slices.Sorted(maps.Values(others)), ", "))
}
