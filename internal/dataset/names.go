package dataset

import (
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
)

// SameName reports whether two column names or labels match, whatever their letter case and stray spaces.
func SameName(a, b string) bool { return nameKey(a) == nameKey(b) }

// nameKey is equal for the spellings of a name that look alike on a screen.
func nameKey(name string) string {
	return norm.NFC.String(cases.Fold().String(tidyName(name)))
}

// tidyName drops invisible characters and leaves single spaces between words.
func tidyName(name string) string {
	visible := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, name)
	return strings.Join(strings.Fields(visible), " ")
}

// Names returns the variables' names: Features with their levels expanded, or else x1… up to
// FeatureCount, and then the intercept.
func (s Selection) Names() []string {
	var names []string
	for _, feature := range s.Features {
		levels := s.levels(feature)
		if levels == nil {
			names = append(names, feature)
			continue
		}
		for _, level := range levels[1:] {
			names = append(names, feature+"="+level)
		}
	}
	if s.Features == nil {
		for j := range s.FeatureCount {
			names = append(names, "x"+strconv.Itoa(j+1))
		}
	}
	if s.Intercept {
		names = append(names, InterceptName)
	}
	return names
}

// levels returns a category's levels, or nil for any other column.
func (s Selection) levels(column string) []string {
	for name, levels := range s.Categories {
		if len(levels) > 0 && SameName(name, column) {
			return levels
		}
	}
	return nil
}
