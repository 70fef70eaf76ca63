package dataset

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/cases"
	"golang.org/x/text/unicode/norm"
	"golang.org/x/text/width"
)

// SameName reports whether two column names or labels match, whatever their letter case and stray spaces.
func SameName(a, b string) bool { return NameKey(a) == NameKey(b) }

// NameKey is equal for the spellings of a name that look alike on a screen.
func NameKey(name string) string {
	if isASCII(name) {
		return strings.ToLower(tidyName(name))
	}
	return norm.NFC.String(cases.Fold().String(width.Fold.String(tidyName(name))))
}

// tidyName drops invisible characters and leaves single spaces between words.
func tidyName(name string) string {
	visible := strings.Map(func(r rune) rune {
		if r == 0 || unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, name)
	return strings.Join(strings.Fields(visible), " ")
}

// Names returns the variables' names: Features with their levels expanded, or else x1… up to
// FeatureCount, and then the intercept.
func (s Selection) Names() []string {
	names := slices.Grow([]string(nil), max(len(s.Features), s.FeatureCount)+int(oneIf(s.Intercept)))
	categories := s.levelsByKey()
	for _, feature := range s.Features {
		levels := categories[NameKey(feature)]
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

// levelsByKey returns the categories under the keys of their names.
func (s Selection) levelsByKey() map[string][]string {
	categories := map[string][]string{}
	for name, levels := range s.Categories {
		if len(levels) > 0 {
			categories[NameKey(name)] = levels
		}
	}
	return categories
}
