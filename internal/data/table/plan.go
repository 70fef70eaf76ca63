package table

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ringsolve/ringsolve/internal/base/textenc"
	"github.com/ringsolve/ringsolve/internal/data/cell"
	"github.com/ringsolve/ringsolve/internal/data/source"
)

// Header names a source's columns, after renaming. The other fields are for formats in which a header is only a guess.
type Header struct {
	Names [][]byte
	Line  int
	// IsSure, if it is set, rules out that the header is a row of data which happens to hold column j's name. j may be -1.
	IsSure func(j int) bool
	// MayBeRow keeps the names that nobody asked for out of errors.
	MayBeRow bool
	// HoldsValues, if it is set, reports whether a column is in use.
	HoldsValues func(j int) bool
	// RareWords, if it is set, returns the words of a [Block]'s row that may be its label.
	RareWords func(row []byte, line int) []string
}

// InWords lists the names, for the data's owner.
func (h Header) InWords() string {
	var names []string
	for _, name := range h.Names {
		names = append(names, textenc.String(name))
	}
	return fmt.Sprintf("the columns are %.400q", strings.Join(names, ", "))
}

// Gaps says what becomes of a row with a missing cell.
type Gaps uint8

// The rules for gaps.
const (
	Refuse Gaps = iota
	Drop
	Keep // as NaN
)

// Plan is the fields to read, and the columns that hold them.
type Plan struct {
	Fields []cell.Field
	// Slots has the place of each column's field, or -1.
	Slots []int
	Gaps  Gaps
	// KeepsEmptyRows takes a row of empty cells for one of missing values, unless only such rows follow.
	KeepsEmptyRows bool
	// IsMatrix is set where the rows are not cases, so that any of them may well add up others.
	IsMatrix bool
}

// NewPlan returns a plan that uses none of so many columns.
func NewPlan(width int, gaps Gaps) *Plan {
	return &Plan{Slots: slices.Repeat([]int{-1}, width), Gaps: gaps}
}

// Use makes column j the next field.
func (p *Plan) Use(j int, f cell.Field) {
	p.Slots[j] = len(p.Fields)
	p.Fields = append(p.Fields, f)
}

// Planner matches names to a source's columns, and collects all that is wrong.
type Planner struct {
	origin *source.Origin
	header Header
	plan   *Plan
	// places lists the columns under the key of each name that is asked for.
	places map[string][]int
	recode map[int]map[string]string
	// codes has each column's codes for a missing value, and under -1 those of all.
	codes  map[int][]string
	unused []string
	faults []error
}

// NewPlanner prepares to use the named columns, as the site's format and the model's codes for missing values have them.
func NewPlanner(origin *source.Origin, h Header, names []string, format Format, missing Codes, gaps Gaps) *Planner {
	p := &Planner{
		origin: origin, header: h, plan: NewPlan(len(h.Names), gaps),
		places: map[string][]int{}, recode: map[int]map[string]string{}, codes: map[int][]string{},
	}
	recoded, coded, modelCoded := slices.Sorted(maps.Keys(format.Recode)), slices.Sorted(maps.Keys(format.MissingValues)), slices.Sorted(maps.Keys(missing))
	keys := map[string]string{}
	for _, name := range slices.Concat(names, recoded, coded, modelCoded) {
		keys[cell.NameKey(name)] = cell.NameKey(name)
	}
	for j, name := range h.Names {
		if key, found := cell.LookUp(keys, name); found {
			p.places[key] = append(p.places[key], j)
		}
	}
	p.places[EveryColumn] = []int{-1}
	for _, name := range recoded {
		for _, j := range p.sitesColumn("recode", name) {
			p.recode[j] = format.Recode[name]
		}
	}
	for _, name := range coded {
		for _, j := range p.sitesColumn("missing_values", name) {
			p.codes[j] = append(p.codes[j], format.MissingValues[name]...)
		}
	}
	for _, name := range modelCoded {
		for _, j := range p.places[cell.NameKey(name)] {
			p.codes[j] = append(p.codes[j], missing[name]...)
		}
		if !p.Has(name) {
			p.unused = append(p.unused, name)
		}
	}
	return p
}

// sitesColumn refuses a slip in a name, which would leave a code to be read as a measurement.
func (p *Planner) sitesColumn(key, name string) []int {
	if !p.Has(name) {
		p.faults = append(p.faults, p.origin.Fault(p.header.Line, "the site's %s names a column that the data does not have", key).
			WithFix("use the name that the column has after rename; worker check lists the names").
			WithPrivate("it is %q, and %s", name, p.header.InWords()))
	}
	return p.places[cell.NameKey(name)]
}

// Has reports whether there is a column of that name.
func (p *Planner) Has(name string) bool { return len(p.places[cell.NameKey(name)]) > 0 }

// Find returns the one column of that name, or notes a fault and returns -1.
func (p *Planner) Find(name string) int {
	places := p.places[cell.NameKey(name)]
	switch {
	case len(places) == 0 || places[0] < 0:
		p.faults = append(p.faults, p.origin.Fault(p.header.Line, "there is no column %q", name).
			WithFix("add the column, correct its name in the model, or rename it at the site").WithPrivate("%s", p.header.InWords()))
	case len(places) > 1:
		p.faults = append(p.faults, p.origin.Fault(p.header.Line, "columns %d and %d are both named %q", places[0]+1, places[1]+1, name).
			WithFix("rename or remove one"))
	case p.plan.Slots[places[0]] >= 0:
		p.faults = append(p.faults, p.origin.Fault(0, "the model lists the column %q twice", name).WithFix("list it once"))
	default:
		return places[0]
	}
	return -1
}

// Use makes column j the next field, unless j is -1. It adds what the site says of the column.
func (p *Planner) Use(j int, f cell.Field) {
	if j < 0 {
		return
	}
	f.Title = cmp.Or(f.Title, Title(f.Name))
	f.Recoding, f.Missing = cell.NewRecoding(p.recode[j]), cell.NewCodes(slices.Concat(p.codes[-1], p.codes[j]))
	if p.plan.Gaps == Refuse {
		f.Gap = cell.MissingCell
	}
	p.plan.Use(j, f)
}

// Title is how an error refers to a column.
func Title(name string) string { return fmt.Sprintf("column %q", name) }

// Other is a column that no name asked for.
type Other struct {
	Place       int
	Name, Title string
}

// Others returns the named columns that are not in use, but for the target, which may be -1. Their names will leave the site.
// Those that are among the declared names get that spelling.
func (p *Planner) Others(target int, declared []string) []Other {
	h := p.header
	if h.IsSure != nil && !h.IsSure(target) {
		p.faults = append(p.faults, p.origin.Fault(h.Line, "the line with the target's name may be a row of data rather than a header").
			WithFix("list the features in the model, or, if the file has no header, list its columns under columns"))
		return nil
	}
	for _, name := range p.unused {
		_ = p.origin.Warn(0, "the model's missing_values names the column %q, which the data does not have", name).WithFix("correct the name")
	}
	spellings := map[int]string{}
	for _, name := range declared {
		spellings[p.Find(name)] = name
	}
	var others []Other
	seen := map[string]int{}
	for j, written := range h.Names {
		name, isDeclared := spellings[j]
		if !isDeclared {
			name = cell.Tidy(textenc.String(written))
		}
		twin, isTwin := seen[cell.NameKey(name)]
		switch {
		case j == target || p.plan.Slots[j] >= 0:
		case name == "" && j == 0:
			p.origin.Note("the unnamed first column is taken for an index")
		case name == "" && h.HoldsValues != nil && h.HoldsValues(j):
			p.faults = append(p.faults, p.origin.Fault(h.Line, "column %d has values but no name", j+1).
				WithFix("name it, remove it, or list the features in the model"))
		case name == "":
		case isTwin:
			p.faults = append(p.faults, p.origin.Fault(h.Line, "columns %d and %d have the same name", twin+1, j+1).
				WithFix("rename or remove one").WithPrivate("%s", h.InWords()))
		default:
			seen[cell.NameKey(name)] = j
			title := Title(name)
			if h.MayBeRow && !isDeclared {
				title = fmt.Sprintf("column %d", j+1)
			}
			others = append(others, Other{j, name, title})
		}
	}
	return others
}

// Plan returns the plan, and all that was wrong.
func (p *Planner) Plan() (*Plan, error) { return p.plan, errors.Join(p.faults...) }
