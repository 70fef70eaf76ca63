package design

import (
	"maps"
	"math"
	"slices"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/formula"
)

// MaxLevels is the most levels that may be found for one category.
const MaxLevels = 1000

// Findings is what one site says of its columns, so that all can code them alike.
type Findings struct {
	// Variables has an entry for each that is neither numbers nor listed.
	Variables map[string]Finding `json:"variables,omitempty"`
	// Unmet lists the model's comparisons with a quoted label that the site lacks, or has too rarely to say.
	Unmet []string `json:"unmet,omitempty"`
	// Censored is how the site's column of events marks no event: with 0 where it has a 0, with 1 where it has a 2.
	Censored *int `json:"censored,omitempty"`
	// Shares reports that the site's response is a share of trials: some value lies between 0 and 1.
	Shares bool `json:"shares,omitempty"`
}

// Finding is what a site has in one variable.
type Finding struct {
	Holds Holds `json:"holds"`
	// Levels are the labels that the site may name, sorted so as to hide the order of its rows.
	Levels []string `json:"levels,omitempty"`
}

// Holds is the kind of a variable's cells.
type Holds string

// The kinds of cell.
const (
	HoldsNumbers Holds = ""
	HoldsNothing Holds = "nothing"
	HoldsYesNo   Holds = "yes_no"
	HoldsLabels  Holds = "labels"
	// HoldsNames is labels that may identify people, or are too many, none of which is sent.
	HoldsNames Holds = "names"
)

// Found is what the sites' findings come to.
type Found struct {
	// Others are the columns for a dot, or for a model that leaves its features out.
	Others []string `json:"others,omitempty"`
	// Levels has the levels of each category that is not listed, the reference first.
	Levels map[string][]string `json:"levels,omitempty"`
	// Sites are the levels of site().
	Sites []string `json:"sites,omitempty"`
	// Censored is the code for no event: 0, or 1 where 2 is an event, as R's Surv allows.
	Censored int `json:"censored,omitempty"`
	// Shares reports that the response is a share of as many trials as the row's weight, as R's glm allows.
	Shares bool `json:"shares,omitempty"`
}

// open lists the variables whose kind or levels the sites must tell.
func (m *Model) open(terms *formula.Terms) []formula.Variable {
	variables := slices.Clone(terms.Variables)
	if m.purpose == describing {
		variables = m.described(terms)
	} else if classes, ok := m.classes(); ok {
		variables = append(variables, classes)
	}
	return slices.DeleteFunc(variables, func(v formula.Variable) bool {
		return v.Role == formula.Computed || v.Role == formula.Site || m.listedLevels(v) != nil
	})
}

// Findings returns what the site may say of its columns.
func (f *Frame) Findings() (*Findings, error) {
	findings := &Findings{Variables: map[string]Finding{}, Censored: f.censoredCode(), Shares: f.hasShares()}
	for test, rows := range f.data.matched {
		if rows < max(1, f.site.MinCellRows) {
			findings.Unmet = append(findings.Unmet, test)
		}
	}
	slices.Sort(findings.Unmet)
	for _, v := range f.model.open(f.terms) {
		holds, err := f.holds(v)
		if err != nil {
			return nil, err
		}
		if holds == HoldsNumbers {
			continue
		}
		c, counts, err := f.labels(v.Expr)
		if err != nil {
			return nil, err
		}
		finding := Finding{Holds: HoldsNames}
		if len(counts) <= MaxLevels && !f.mayIdentify(v, len(counts)) {
			finding = Finding{holds, f.nameable(c, counts)}
		}
		findings.Variables[keyOf(v)] = finding
	}
	return findings, nil
}

func (f *Frame) holds(v formula.Variable) (Holds, error) {
	if v.Role == formula.Factor {
		return HoldsLabels, nil
	}
	c := f.data.column(v.Name)
	switch {
	case c.Missing == f.data.table.Rows:
		return HoldsNothing, nil
	case c.Numbers != nil:
		return HoldsNumbers, nil
	}
	if _, ok := c.YesNo(); ok {
		return HoldsYesNo, nil
	}
	findsLevels := f.model.spec.Formula != "" || f.model.purpose == describing
	if !findsLevels || slices.ContainsFunc(c.Values, func(value float64) bool { return !math.IsNaN(value) }) {
		_, err := f.data.Numbers(v.Name) // which names the line of a label
		return HoldsNumbers, err
	}
	return HoldsLabels, nil
}

// nameable returns the labels that enough rows have.
func (f *Frame) nameable(c *table.Column, counts []int) []string {
	rows := map[string]int{}
	for code, count := range counts {
		rows[levelKey(levelName(c, code))] += count
	}
	var levels []string
	for code := range counts {
		if name := levelName(c, code); !f.site.isTooFew(rows[levelKey(name)]) {
			levels = append(levels, name)
		}
	}
	return distinctLevels(levels)
}

// distinctLevels sorts levels, keeping the shortest spelling of each number.
func distinctLevels(levels []string) []string {
	shortest := map[string]string{}
	for _, level := range levels {
		known, seen := shortest[levelKey(level)]
		if !seen || len(level) < len(known) || len(level) == len(known) && level < known {
			shortest[levelKey(level)] = level
		}
	}
	levels = levels[:0]
	for _, level := range shortest {
		levels = append(levels, level)
	}
	sortLevels(levels)
	return levels
}

// censoredCode looks at the whole column, so that no subset can ask it of one row.
func (f *Frame) censoredCode() *int {
	m := f.model
	if m.formula.Shape != formula.Survival || m.purpose == describing || m.outcome() == nil || m.outcome().Column() == "" ||
		m.responseKind(m.outcome()) == table.Text {
		return nil
	}
	switch events := f.data.column(m.outcome().Column()).Numbers; {
	case events == nil || slices.Contains(events, 0):
		return new(0)
	case slices.Contains(events, 2):
		return new(1)
	}
	return nil
}

// Alone returns what would be found if the other sites were like this one. It is nil
// where that is unlikely, because there are levels to agree on.
func (f *Frame) Alone(findings *Findings) *Found {
	if len(findings.Variables) > 0 || f.model.hasSiteEffects() {
		return nil
	}
	return findings.assumed(f.data.Others)
}

func (f *Findings) assumed(others []string) *Found {
	found := &Found{Others: others, Shares: f.Shares}
	if f.Censored != nil {
		found.Censored = *f.Censored
	}
	return found
}

// Foresaw reports whether a site that went on with [Frame.Alone] was right about all but the dot.
func (f *Findings) Foresaw(found *Found) bool {
	return len(found.Levels) == 0 && f.assumed(nil).Censored == found.Censored && f.Shares == found.Shares
}

// Rehearsal returns what would be found if other sites named all of this one's labels.
// It warns of those that they would have to.
func (f *Frame) Rehearsal(findings *Findings) (*Found, error) {
	found := findings.assumed(f.data.Others)
	found.Levels, found.Sites = map[string][]string{}, []string{f.site.Name}
	for _, v := range f.model.open(f.terms) {
		finding := findings.Variables[keyOf(v)]
		if finding.Holds != HoldsLabels && finding.Holds != HoldsNames {
			continue
		}
		c, counts, err := f.labels(v.Expr)
		if err != nil {
			return nil, err
		}
		if finding.Holds == HoldsNames && len(counts) > fewLabels {
			return nil, namesFault(v, "this site")
		}
		levels := (&Frame{}).nameable(c, counts)
		if err := checkSlips(v, levels); err != nil {
			return nil, err
		}
		found.Levels[keyOf(v)] = levels
		if len(levels) > len(finding.Levels) {
			f.warn(f.fileFault("column %q has labels that are too rare to send; the job is refused unless another site names them or categories lists them", v.Name))
		}
	}
	return found, nil
}

// Equal reports whether two agreements code a table alike.
func (f *Found) Equal(other *Found) bool {
	return other != nil && slices.EqualFunc(f.Others, other.Others, dataset.SameName) && slices.Equal(f.Sites, other.Sites) &&
		maps.EqualFunc(f.Levels, other.Levels, slices.Equal) && f.Censored == other.Censored && f.Shares == other.Shares
}
