package dataset

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

const numberAdvice = "correct the cell, or list the column under categories if it holds labels"

// wanted numbers the keys of the column names that s mentions.
func (s Selection) wanted() map[string]int {
	keys := map[string]int{}
	for _, name := range slices.Concat(s.Features, slices.Sorted(maps.Keys(s.Categories)), []string{s.Target}) {
		if _, known := keys[NameKey(name)]; !known && name != "" {
			keys[NameKey(name)] = len(keys)
		}
	}
	return keys
}

// nameColumns settles what names the columns: the file's header, or else the given list.
func (t *table) nameColumns(s Selection, needed int) error {
	if s.Columns == nil || t.header.matches >= max(needed, 1) && t.spans(t.header) && t.records[t.header.index].numbers == 0 {
		if t.header.matches == 0 {
			return t.noHeader(s)
		}
		if i := t.rowsAboveHeader(s.wanted()); i >= 0 {
			return t.fault(t.records[i].start.line, "this looks like a row of data, and it stands above the header on line %d", t.headerLine()).
				WithFix("if files were joined, keep one header at the top and the same columns throughout; else remove the upper table")
		}
		t.startBelowHeader()
		return nil
	}
	names := make([][]byte, len(s.Columns))
	places := map[string]int{}
	for j, name := range s.Columns {
		names[j], places[NameKey(name)] = []byte(name), j
	}
	first := t.firstData()
	for _, r := range t.records[:first] {
		for j, cell := range r.cells {
			if k, found := lookUp(places, cell); found && k != j && len(r.cells) == t.width && r.filled > t.width/2 {
				// The name may be of a column that the site's policy hides.
				return t.fault(r.start.line, "the file has a header that puts name %d of columns elsewhere, in place %d", k+1, j+1).
					WithFix("remove columns, or list them in the file's order").WithPrivate("the name is %q", s.Columns[k])
			}
		}
	}
	t.startAt(first, names)
	if first < len(t.records) && t.width != len(names) && !t.fits(t.records[first].cells) {
		return t.fault(t.data.line, "the rows have %s, and columns lists %s", countOf(t.width, "cell"), countOf(len(names), "name")).
			WithFix("give every column of the file a name under columns")
	}
	return nil
}

func (t *table) noHeader(s Selection) error {
	first := t.records[0]
	if looksLikeLIBSVM(first.cells) {
		return t.fault(first.start.line, "this is a LIBSVM file, which has no column %q", s.Target).
			WithFix("remove target from the model, and give features as a count")
	}
	name := s.Target
	if len(s.Features) > 0 {
		name = s.Features[0]
	}
	bad := t.fault(first.start.line, "no header names the column %q, or any other that the model uses", name).
		WithFix("correct the names, or, if the file has no header, list its columns under columns")
	if t.header.index >= 0 {
		bad.Private = t.headerInWords()
	}
	return bad
}

func (t *table) headerInWords() string {
	var names []string
	for _, name := range t.header.names {
		names = append(names, cellText(name))
	}
	return fmt.Sprintf("the columns are %.400q", strings.Join(names, ", "))
}

func (t *table) headerLine() int {
	if t.header.index < 0 {
		return 0
	}
	return t.records[t.header.index].start.line
}

// column says what becomes of a column's cells.
type column struct {
	kind fieldKind
	// slot is the place of its field, or -1.
	slot int32
}

// plan is the fields to read and the columns that hold them. A target comes last.
type plan struct {
	fields    []field
	columns   []column
	hasTarget bool
}

func newPlan(width int) *plan {
	return &plan{columns: slices.Repeat([]column{{slot: -1}}, width)}
}

func (p *plan) use(j int, f field) {
	p.columns[j] = column{f.kind, int32(len(p.fields))}
	p.fields = append(p.fields, f)
}

func (p *plan) features() []field {
	if p.hasTarget {
		return p.fields[:len(p.fields)-1]
	}
	return p.fields
}

// planner matches a selection to a table's columns, and collects all that is wrong.
type planner struct {
	*table
	*plan
	selection Selection
	wanted    map[string]int
	// places lists the columns that have each wanted name.
	places     map[int][]int
	categories map[string][]string
	faults     []error
}

func (t *table) plan(s Selection, needTarget bool) (*plan, error) {
	p := planner{
		table: t, plan: newPlan(len(t.header.names)), selection: s,
		wanted: s.wanted(), places: map[int][]int{}, categories: s.levelsByKey(),
	}
	for j, name := range t.header.names {
		if k, found := lookUp(p.wanted, name); found {
			p.places[k] = append(p.places[k], j)
		}
	}
	target := -1
	if needTarget || s.Target != "" && len(p.places[p.wanted[NameKey(s.Target)]]) > 0 {
		target = p.find(s.Target)
	}
	for _, name := range s.Features {
		if j := p.find(name); j >= 0 {
			p.useFeature(j, name, fmt.Sprintf("column %q", name))
		}
	}
	if s.Features == nil && target >= 0 {
		p.useOthers(target)
	}
	if target >= 0 {
		p.use(target, targetField(s, fmt.Sprintf("column %q", s.Target)))
		p.hasTarget = true
	}
	return p.plan, errors.Join(p.faults...)
}

// find returns the one column of that name, or -1.
func (p *planner) find(name string) int {
	k, known := p.wanted[NameKey(name)]
	places := p.places[k]
	switch {
	case !known || len(places) == 0:
		p.faults = append(p.faults, p.fault(p.headerLine(), "there is no column %q", name).
			WithFix("add the column, or correct its name in the file or the model").WithPrivate("%s", p.headerInWords()))
	case len(places) > 1:
		p.faults = append(p.faults, p.fault(p.headerLine(), "columns %d and %d are both named %q", places[0]+1, places[1]+1, name).
			WithFix("rename or remove one"))
	case p.columns[places[0]].slot >= 0:
		p.faults = append(p.faults, p.fault(0, "the model lists the column %q twice", name).WithFix("list it once"))
	default:
		return places[0]
	}
	return -1
}

func (p *planner) useFeature(j int, name, title string) {
	f := field{kind: kindNumber, name: name, title: title, advice: numberAdvice}
	if levels := p.categories[NameKey(name)]; levels != nil {
		f.kind, f.labels = kindCategory, newLabels(levels)
	}
	p.use(j, f)
}

// useOthers makes a feature of every named column but the target. Their names will leave the site.
func (p *planner) useOthers(target int) {
	if !p.isSurelyHeader(target) {
		p.faults = append(p.faults, p.fault(p.headerLine(), "the line with the target's name may be a row of data rather than a header").
			WithFix("list the features in the model, or, if the file has no header, list its columns under columns"))
		return
	}
	declared := map[int]string{}
	for _, name := range slices.Sorted(maps.Keys(p.selection.Categories)) {
		declared[p.find(name)] = name
	}
	// Where no column holds numbers, a header looks like any other row.
	mayName := p.header.index < 0 || p.wordsOverNumbers(p.records[p.header.index]) > 0
	seen := map[string]int{}
	for j, cell := range p.header.names {
		name, isDeclared := declared[j]
		if !isDeclared {
			name = tidyName(cellText(cell))
		}
		twin, isTwin := seen[NameKey(name)]
		switch {
		case j == target:
		case name == "" && j == 0:
			p.note("the unnamed first column is taken for an index")
		case name == "" && p.holdsValues(j):
			p.faults = append(p.faults, p.fault(p.headerLine(), "column %d has values but no name", j+1).
				WithFix("name it, remove it, or list the features in the model"))
		case name == "":
		case isTwin:
			p.faults = append(p.faults, p.fault(p.headerLine(), "columns %d and %d have the same name", twin+1, j+1).
				WithFix("rename or remove one").WithPrivate("%s", p.headerInWords()))
		default:
			seen[NameKey(name)] = j
			if isDeclared || mayName {
				p.useFeature(j, name, fmt.Sprintf("column %q", name))
			} else {
				p.useFeature(j, name, fmt.Sprintf("column %d", j+1))
			}
		}
	}
}

// isSurelyHeader rules out a row of data that happens to hold the target's name: a label that
// comes again, or a stray word among numbers.
func (p *planner) isSurelyHeader(target int) bool {
	i := p.header.index
	if i < 0 {
		return true
	}
	r, name := p.records[i], p.header.names[target]
	overNumbers := p.wordsOverNumbers(r)
	switch {
	case isMissing(name) || isNumber(name) || resemblesMissing(name):
		return false
	case r.numbers == 0 && overNumbers > 0 && r.words == r.filled:
		return true
	case p.occurrences(i+1, target, name) > 0:
		return false
	}
	return r.numbers == 0 && r.words > 1 || p.isNumbering(i) || overNumbers > r.numbers || r.filled == 1
}

func (t *table) holdsValues(j int) bool {
	return slices.ContainsFunc(t.records[t.header.index+1:], func(r record) bool { return j < len(r.cells) && len(r.cells[j]) > 0 })
}

// refuseUnits names the cause where the row below the header has words in place of all its numbers.
func (t *table) refuseUnits(p *plan) error {
	below := t.header.index + 1
	if below == 0 || below >= t.body || t.body == len(t.records) {
		return nil
	}
	r := t.records[below]
	if r.numbers > 0 || !t.fits(r.cells) || t.isComment(r.cells) {
		return nil
	}
	for j, c := range p.columns {
		if c.kind == kindNumber && r.isWord(j) {
			return t.fault(r.start.line, "%s has a value that is not a number, in a row that looks like units or a second header", p.fields[c.slot].title).
				WithFix("remove the row, or correct the cell")
		}
	}
	return nil
}
