package dataset

import (
	"slices"
	"strconv"
)

// Names returns the variables' names: Features with their levels expanded, or else x1… up to
// FeatureCount, and then the intercept.
func (s Selection) Names() []string {
	names := slices.Grow([]string(nil), max(len(s.Features), s.FeatureCount)+1)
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
