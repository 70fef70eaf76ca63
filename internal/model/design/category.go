package design

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ringsolve/ringsolve/internal/data/dataset"
	"github.com/ringsolve/ringsolve/internal/data/table"
	"github.com/ringsolve/ringsolve/internal/model/formula"
	"github.com/ringsolve/ringsolve/internal/term/datafit"
)

// keyOf is a variable's key among the findings. A column may be both a number and a factor.
func keyOf(v formula.Variable) string {
	if v.Role == formula.Factor {
		return "factor(" + dataset.NameKey(v.Name) + ")"
	}
	return dataset.NameKey(v.Name)
}

func (m *Model) listedLevels(v formula.Variable) []string {
	if v.Role != formula.Plain && v.Role != formula.Factor {
		return nil
	}
	return m.listed[dataset.NameKey(v.Name)]
}

// levelsOf returns a category's levels, the reference first, or nil for a number or what is not yet known.
func (m *Model) levelsOf(v formula.Variable) []string {
	switch listed, found := m.listedLevels(v), m.spec.Found; {
	case listed != nil || found == nil || v.Role == formula.Computed:
		return listed
	case v.Role == formula.Site:
		return found.Sites
	default:
		return found.Levels[keyOf(v)]
	}
}

func (m *Model) isCluster(v formula.Variable) bool {
	return m.spec.Cluster != "" &&
		slices.ContainsFunc(v.Expr.Uses(), func(use formula.Use) bool { return dataset.SameName(use.Column, m.spec.Cluster) })
}

// classes returns the response as a category, if the loss takes it for one.
func (m *Model) classes() (v formula.Variable, ok bool) {
	if m.loss.Traits().Target != datafit.Level {
		return v, false
	}
	outcome := m.outcome().Bare()
	return formula.Variable{Role: formula.Factor, Name: outcome.String(), Expr: outcome}, true
}

// valueOf returns the number that a level spells, or NaN. Longer numbers are codes, which rounding would merge.
func valueOf(level string) float64 {
	const exact = 1 << 53
	if value, err := strconv.ParseFloat(level, 64); err == nil && math.Abs(value) < exact {
		return value
	}
	return math.NaN()
}

func spell(value float64) string {
	if value == 0 {
		return "0" // and never -0
	}
	return strconv.FormatFloat(value, 'f', -1, 64)
}

// levelKey is equal for the labels that are one found level: the same text, or the same number.
func levelKey(label string) string {
	if value := valueOf(label); !math.IsNaN(value) {
		return spell(value)
	}
	return label
}

// levelName is how a label is sent: as written, but for a decimal comma.
func levelName(c *table.Column, code int) string {
	if label := c.Labels[code]; !strings.Contains(label, ",") || math.IsNaN(c.Values[code]) {
		return label
	}
	return spell(c.Values[code])
}

// sortLevels orders levels by value if all are numbers, and else by their letters without regard to case.
func sortLevels(levels []string) {
	if !slices.ContainsFunc(levels, func(level string) bool { return math.IsNaN(valueOf(level)) }) {
		slices.SortFunc(levels, func(a, b string) int { return cmp.Compare(valueOf(a), valueOf(b)) })
		return
	}
	slices.SortFunc(levels, func(a, b string) int {
		return cmp.Or(cmp.Compare(dataset.NameKey(a), dataset.NameKey(b)), cmp.Compare(a, b))
	})
}

// labels returns e as a column that has labels only in the rows in use, and how many rows have each.
func (f *Frame) labels(e *formula.Expr) (c *table.Column, counts []int, err error) {
	c = &table.Column{Name: e.String(), Codes: slices.Repeat([]int32{-1}, f.data.table.Rows)}
	add := func(label string, value float64) int32 {
		c.Labels, c.Values, counts = append(c.Labels, label), append(c.Values, value), append(counts, 0)
		return int32(len(counts) - 1)
	}
	if name := e.Column(); name != "" && f.data.column(name).Codes != nil {
		whole := f.data.column(name)
		own := *whole // which keeps what errors call it
		own.Codes, own.Numbers, own.Labels, own.Values = c.Codes, nil, nil, nil
		c = &own
		codes := slices.Repeat([]int32{-1}, len(whole.Labels))
		for _, row := range f.kept {
			if code := whole.Codes[row]; code >= 0 {
				if codes[code] < 0 {
					codes[code] = add(whole.Labels[code], whole.Values[code])
				}
				c.Codes[row] = codes[code]
				counts[codes[code]]++
			}
		}
		return c, counts, nil
	}
	values, err := f.data.evaluate(e)
	if err != nil {
		return nil, nil, err
	}
	codes := map[float64]int32{}
	for _, row := range f.kept {
		if value := values[row]; !math.IsNaN(value) {
			if _, seen := codes[value]; !seen {
				codes[value] = add(labelOf(e, value), value)
			}
			c.Codes[row] = codes[value]
			counts[codes[value]]++
		}
	}
	return c, counts, nil
}

func labelOf(e *formula.Expr, value float64) string {
	if e.IsCondition() {
		return strings.ToUpper(strconv.FormatBool(value != 0))
	}
	return spell(value)
}

// codes returns the place among v's levels of each row of the table, or -1.
func (f *Frame) codes(v formula.Variable) ([]int32, error) {
	levels := f.model.levelsOf(v)
	if v.Role == formula.Site {
		return f.siteCodes(levels)
	}
	c, _, err := f.labels(v.Expr)
	if err != nil {
		return nil, err
	}
	if f.model.listedLevels(v) != nil || f.model.purpose == predicting {
		return f.data.table.Levels(c, levels)
	}
	places := foundPlaces(c, levels)
	if row := firstRow(c, func(code int) bool { return places[code] < 0 }); row >= 0 {
		return nil, f.unnamedLevel(c, row, levels)
	}
	f.warnOfSpellings(c, places)
	for row, code := range c.Codes {
		if code >= 0 {
			c.Codes[row] = places[code]
		}
	}
	return c.Codes, nil
}

// foundPlaces returns the place of each of c's labels among found levels, or -1.
func foundPlaces(c *table.Column, levels []string) []int32 {
	byKey, places := map[string]int32{}, make([]int32, len(c.Labels))
	for k, level := range levels {
		byKey[levelKey(level)] = int32(k + 1)
	}
	for code := range places {
		places[code] = byKey[levelKey(levelName(c, code))] - 1
	}
	return places
}

func (f *Frame) unnamedLevel(c *table.Column, row int, levels []string) error {
	label := c.Labels[c.Codes[row]]
	// The line is the owner's too: it would mark the row with the rare label.
	bad := f.fileFault("column %q has a label that is not among the agreed levels: no site may name it, as too few rows have it, or this site came late", c.Name).
		WithFix("list the column's levels under categories, or have the site merge its rare labels with recode")
	if slices.ContainsFunc(levels, func(level string) bool { return dataset.SameName(level, label) }) {
		bad = f.fileFault("column %q has a label that differs only in case from one of its levels", c.Name).WithFix(listLevels)
	}
	return bad.WithPrivate("line %d has %.60q", f.data.table.Line(row), label)
}

// warnOfSpellings warns where one file spells a number in two ways, as codes such as 250.1 and 250.10 are.
func (f *Frame) warnOfSpellings(c *table.Column, places []int32) {
	if len(slices.Compact(slices.Sorted(slices.Values(places)))) < len(places) {
		f.warn(f.fileFault("column %q spells a number in two ways, which count as one level", c.Name).
			WithFix("if they are different codes, list the column's levels under categories"))
	}
}

func (f *Frame) siteCodes(sites []string) ([]int32, error) {
	if f.model.purpose == predicting {
		c := f.data.column(siteColumn)
		if c == nil {
			return nil, f.fileFault("the model has an effect of each site, and there is no column %q", siteColumn).
				WithFix("add it, with one of %s in each row", strings.Join(sites, ", "))
		}
		return f.data.table.Levels(c, sites)
	}
	place := slices.Index(sites, f.site.Name)
	if place < 0 && len(f.kept) > 0 {
		return nil, f.fileFault("site() has no level for this site, which came after the run began").WithFix("solve again, with all the sites there from the start")
	}
	return slices.Repeat([]int32{int32(place)}, f.data.table.Rows), nil
}
