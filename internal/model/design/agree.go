package design

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/usererr"
	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/model/formula"
)

// Report is one site's findings.
type Report struct {
	Site string
	// Rows counts the rows that the site would use.
	Rows int
	*Findings
}

// Agree joins the findings of the sites, given in ring order with the columns that they share for an open dot.
func (m *Model) Agree(others []string, reports []Report) (found *Found, warnings []string, err error) {
	found = &Found{Others: others, Levels: map[string][]string{}}
	found.Shares = slices.ContainsFunc(reports, func(r Report) bool { return r.Shares })
	settled, err := m.With(found)
	if err != nil {
		return nil, nil, err
	}
	faults := []error{m.agreeEvents(found, reports), m.agreeSites(found, reports)}
	for _, v := range m.open(settled.named) {
		levels, err := m.agreeLevels(v, reports)
		faults = append(faults, err)
		if levels != nil {
			found.Levels[keyOf(v)] = levels
			warnings = append(warnings, strangers(v, reports)...)
		}
	}
	for _, r := range reports {
		if r.Rows == 0 {
			warnings = append(warnings, fmt.Sprintf("site %s has no rows in the subset, or none with a weight", r.Site))
		}
	}
	return found, append(warnings, unmet(reports)...), errors.Join(faults...)
}

// unmet warns of quoted labels that a site lacks, since a slip in one is otherwise silent.
func unmet(reports []Report) (warnings []string) {
	sites := map[string][]string{}
	for _, r := range reports {
		for _, test := range r.Unmet {
			sites[test] = append(sites[test], r.Site)
		}
	}
	for _, test := range slices.Sorted(maps.Keys(sites)) {
		where := "any site"
		if len(sites[test]) < len(reports) {
			where = "site " + strings.Join(sites[test], ", ")
		}
		warnings = append(warnings, fmt.Sprintf("%s holds in no row at %s, or in too few to say; check how the label is spelt there", test, where))
	}
	return warnings
}

func (m *Model) agreeEvents(found *Found, reports []Report) error {
	var sites [2]string
	for _, r := range reports {
		if r.Censored != nil && *r.Censored == 1 {
			sites[1], found.Censored = r.Site, 1
		} else if r.Censored != nil {
			sites[0] = r.Site
		}
	}
	if sites[0] != "" && sites[1] != "" {
		return usererr.New("the events in %s are coded 0 and 1 at site %s, and 1 and 2 at site %s", m.Response(), sites[0], sites[1]).
			WithFix("say which code is the event, as in Surv(time, status == 2), or have one site recode its column")
	}
	return nil
}

func (m *Model) agreeSites(found *Found, reports []Report) error {
	if !m.hasSiteEffects() {
		return nil
	}
	if m.formula.Shape == formula.Survival && slices.ContainsFunc(m.named.List, func(t formula.Term) bool {
		return len(t) == 1 && m.named.Variables[t[0].Variable].Role == formula.Site
	}) {
		return usererr.New("%s is stratified by site, so site() on its own has no effect to fit", m.loss.Name()).WithFix("remove it, or keep it only in interactions")
	}
	for _, r := range reports {
		if r.Rows > 0 {
			found.Sites = append(found.Sites, r.Site)
		}
	}
	if len(found.Sites) < 2 {
		return usererr.New("site() needs two sites with rows, and there are %d", len(found.Sites)).WithFix("remove it from the formula")
	}
	return nil
}

// agreeLevels returns nil for a variable that is numbers.
func (m *Model) agreeLevels(v formula.Variable, reports []Report) ([]string, error) {
	first, levels := map[Holds]string{}, []string{}
	for _, r := range slices.Backward(reports) {
		finding := r.Variables[keyOf(v)]
		first[finding.Holds], levels = r.Site, append(levels, finding.Levels...)
	}
	for _, text := range []Holds{HoldsLabels, HoldsNames, HoldsYesNo} {
		if first[text] != "" && first[HoldsNumbers] != "" {
			return nil, usererr.New("column %q holds numbers at site %s, and text at site %s", v.Name, first[HoldsNumbers], first[text]).
				WithFix("have one site recode its column, or write factor(%s) if both are labels", v.Name)
		}
	}
	if first[HoldsLabels] == "" && first[HoldsNames] == "" {
		return nil, nil
	}
	levels = distinctLevels(levels)
	switch {
	case m.purpose == describing:
		return levels[:min(len(levels), MaxLevels)], nil
	case len(levels) > MaxLevels:
		return nil, usererr.New("%s has %d levels, and the limit is %d", v.Name, len(levels), MaxLevels).WithFix("leave it out, or list its levels under categories")
	case len(levels) < 2 && first[HoldsNames] != "":
		return nil, namesFault(v, "site "+first[HoldsNames])
	case len(levels) < 2:
		return nil, usererr.New("%s needs two levels, and the sites name %d; a site names none that fewer rows have than its policy.min_cell_rows", v.Name, len(levels)).
			WithFix("leave it out, or list its levels under categories")
	}
	return levels, checkSlips(v, levels)
}

func namesFault(v formula.Variable, where string) error {
	return usererr.New("the labels of %s at %s are so many that they may be names or numbers of people, so they are not sent", v.Name, where).
		WithFix("leave it out, as in y ~ . - %s, or list its levels under categories", v.Name)
}

// checkSlips refuses levels that are likely to be one, typed in two ways.
func checkSlips(v formula.Variable, levels []string) error {
	first := map[string]string{}
	for _, level := range levels {
		key := strings.TrimRight(dataset.NameKey(level), ".,;: ")
		other, seen := first[key]
		switch {
		case seen && dataset.SameName(other, level):
			return usererr.New("%s has the labels %q and %q, which differ only in case", v.Name, other, level).WithFix(listLevels)
		case seen:
			return usererr.New("%s has the labels %q and %q, which differ only in a last punctuation mark", v.Name, other, level).
				WithFix("recode one at its site if they mean the same, or list the column's levels under categories")
		}
		first[key] = level
	}
	return nil
}

// strangers warns of each site that shares no level with the others, as one that spells them its own way does.
func strangers(v formula.Variable, reports []Report) []string {
	sites, naming := map[string]int{}, 0
	for _, r := range reports {
		levels := r.Variables[keyOf(v)].Levels
		for _, level := range levels {
			sites[levelKey(level)]++
		}
		naming += min(len(levels), 1)
	}
	var warnings []string
	for _, r := range reports {
		levels := r.Variables[keyOf(v)].Levels
		if naming > 1 && len(levels) > 0 && !slices.ContainsFunc(levels, func(level string) bool { return sites[levelKey(level)] > 1 }) {
			warnings = append(warnings, fmt.Sprintf("site %s shares no level of %s with the others; if it spells them its own way, it should recode them", r.Site, v.Name))
		}
	}
	return warnings
}
