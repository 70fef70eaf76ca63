package cell

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/data/split"
)

// Labels finds a cell in a list: by its spelling, or else whatever its case, or else as a number by its value.
// Labels that differ only in case or in a number's spelling are thus matched exactly. A nil *Labels is empty.
type Labels struct {
	List               []string
	bySpelling, byName map[string]int
	byValue            map[float64]int
	// positives is how many of a target's labels mean 1.
	positives int
}

// none is the place of a cell that is not listed, or that is like several labels and is none of them.
const none = -1

// NewLabels returns labels that are found by their place in the list.
func NewLabels(list []string) *Labels { return newLabels(list, func(k int) int { return k }) }

// NewCodes returns labels that all mean the same, or nil if there are none.
func NewCodes(list []string) *Labels {
	if len(list) == 0 {
		return nil
	}
	return newLabels(list, func(int) int { return 0 })
}

// NewClasses returns a binary target's labels, which are found as 1 and 0, or nil if there are none.
func NewClasses(positive, negative []string) *Labels {
	if len(positive)+len(negative) == 0 {
		return nil
	}
	l := newLabels(slices.Concat(positive, negative), func(k int) int {
		if k < len(positive) {
			return 1
		}
		return 0
	})
	l.positives = len(positive)
	return l
}

func newLabels(list []string, meaning func(k int) int) *Labels {
	l := &Labels{List: list, bySpelling: map[string]int{}, byName: map[string]int{}, byValue: map[float64]int{}}
	for k, label := range list {
		enter(l.bySpelling, Spelling(label), meaning(k))
		enter(l.byName, NameKey(label), meaning(k))
		if value, ok := PlainNumber(truthAsDigit(split.Trim([]byte(label))), '.'); ok {
			enter(l.byValue, value, meaning(k))
		}
	}
	return l
}

func enter[K comparable](index map[K]int, key K, meaning int) {
	if other, taken := index[key]; taken && other != meaning {
		meaning = none
	}
	index[key] = meaning
}

// LookAlike reports whether two of the labels differ only in case or in a number's spelling.
func (l *Labels) LookAlike() bool {
	return slices.Contains(slices.Collect(maps.Values(l.byName)), none) || slices.Contains(slices.Collect(maps.Values(l.byValue)), none)
}

// Find returns the place of a label, whose decimal mark is a point.
func (l *Labels) Find(label string) (place int, found bool) {
	value, ok := PlainNumber(truthAsDigit([]byte(label)), '.')
	if !ok {
		value = math.NaN()
	}
	place = l.Match([]byte(label), value)
	return place, place != none
}

// Match returns the place of a cell, or -1. Value is the number that it spells, or NaN.
func (l *Labels) Match(cell []byte, value float64) int {
	if l == nil {
		return none
	}
	if place, _ := l.matchText(cell); place != none {
		return place
	}
	if place, found := l.byValue[value]; found {
		return place
	}
	return none
}

// matchText also returns the cell in the code page in which it matches.
func (l *Labels) matchText(cell []byte) (place int, decoded string) {
	for text := range textenc.Readings(cell) {
		if place, found := l.bySpelling[Spelling(text)]; found {
			return place, text
		}
		if place, found := l.byName[NameKey(text)]; found {
			return place, text
		}
	}
	return none, textenc.String(cell)
}

// mayHave is a quick test for a cell that is a number.
func (l *Labels) mayHave(value float64, cell []byte) bool {
	if l == nil {
		return false
	}
	_, byValue := l.byValue[value]
	_, bySpelling := l.bySpelling[string(cell)]
	return byValue || bySpelling
}

func isTruth(cell []byte) bool { return IsOneOf(cell, "true", "false") }

func truthAsDigit(cell []byte) []byte {
	switch {
	case IsOneOf(cell, "true"):
		return []byte{'1'}
	case IsOneOf(cell, "false"):
		return []byte{'0'}
	}
	return cell
}

// YesNo reads yes, no, y and n, in any case, as 1 and 0.
func YesNo(label string) (value float64, ok bool) {
	switch strings.ToLower(label) {
	case "yes", "y":
		return 1, true
	case "no", "n":
		return 0, true
	}
	return 0, false
}

// Level returns a category's value for a cell that is not missing. Value is the number that it spells, or NaN.
func (l *Labels) Level(cell []byte, value float64) (float64, *Complaint) {
	if place := l.Match(cell, value); place != none {
		return float64(place), nil
	}
	return 0, &Complaint{
		fmt.Sprintf("has a value that is none of its levels (%.200s)", strings.Join(l.List, ", ")),
		"correct the cell, add the level under categories, or recode it at the site",
	}
}
